-- One row for each water heater or space heating and minute with a reading.
create or replace view heating_samples as
select
    site, asset, day, time, poa_global, temp_air, temp_tank, temp_tank_top, load_flow,
    load_temp_in, load_temp_out, solar_power, load_power, aux_power, quality, marks
from lake.heating_samples;

comment on view heating_samples is
    'One row for each water heater or space heating and minute with a reading.';
comment on column heating_samples.site is 'The site''s name in sunlake.yaml.';
comment on column heating_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column heating_samples.day is 'The calendar day in the site''s time zone.';
comment on column heating_samples.time is 'The middle of the minute that the sample stands for.';
comment on column heating_samples.poa_global is 'Irradiance on its collector in W/m2.';
comment on column heating_samples.temp_air is 'Outdoor air temperature in degC.';
comment on column heating_samples.temp_tank is 'Tank temperature, low in the tank, in degC.';
comment on column heating_samples.temp_tank_top is 'Tank temperature at the top in degC.';
comment on column heating_samples.load_flow is 'Flow to the load in m3/s.';
comment on column heating_samples.load_temp_in is 'Mains or return temperature in degC.';
comment on column heating_samples.load_temp_out is 'Delivery temperature in degC.';
comment on column heating_samples.solar_power is
    'The sun''s heat in W: the collector''s, or from the tank''s temperature rise.';
comment on column heating_samples.load_power is 'Heat to the load in W.';
comment on column heating_samples.aux_power is 'Auxiliary heat in W.';
comment on column heating_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column heating_samples.marks is
    'Which inputs are marked and why, as in collector_samples.';
