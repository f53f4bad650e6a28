-- One row for each building, greenhouse, cold store or silo and minute with a reading.
create or replace view climate_samples as
select
    site, asset, day, time, temp_inside, temp_coldest, temp_warmest, temp_air, temp_mass,
    temp_supply, humidity_inside, vent, flow, aux_power, quality, marks
from lake.climate_samples;

comment on view climate_samples is
    'One row for each building, greenhouse, cold store or silo and minute with a reading.';
comment on column climate_samples.site is 'The site''s name in sunlake.yaml.';
comment on column climate_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column climate_samples.day is 'The calendar day in the site''s time zone.';
comment on column climate_samples.time is 'The middle of the minute that the sample stands for.';
comment on column climate_samples.temp_inside is
    'Mean of its probes in degC. NULL unless all have a value.';
comment on column climate_samples.temp_coldest is 'Its coldest probe in degC.';
comment on column climate_samples.temp_warmest is 'Its warmest probe in degC.';
comment on column climate_samples.temp_air is 'Outdoor air temperature in degC.';
comment on column climate_samples.temp_mass is 'Temperature of its storage mass or pond in degC.';
comment on column climate_samples.temp_supply is
    'Temperature of the air that its vents bring in, in degC.';
comment on column climate_samples.humidity_inside is 'Relative humidity inside in %.';
comment on column climate_samples.vent is 'Vent, fan or cover signal, 0 to 1.';
comment on column climate_samples.flow is 'Airflow in m3/s.';
comment on column climate_samples.aux_power is 'Auxiliary heat in W.';
comment on column climate_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column climate_samples.marks is
    'Which inputs are marked and why, as in collector_samples.';
