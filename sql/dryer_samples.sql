-- One row for each dryer and minute with a reading.
create or replace view dryer_samples as
select
    site, asset, day, time, poa_global, temp_air, temp_in, temp_out, temp_inside, humidity_in,
    humidity_out, flow, mass_flow, vent, mass, drying_kg_h, quality, marks
from lake.dryer_samples;

comment on view dryer_samples is 'One row for each dryer and minute with a reading.';
comment on column dryer_samples.site is 'The site''s name in sunlake.yaml.';
comment on column dryer_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column dryer_samples.day is 'The calendar day in the site''s time zone.';
comment on column dryer_samples.time is 'The middle of the minute that the sample stands for.';
comment on column dryer_samples.poa_global is 'Irradiance on its plane in W/m2.';
comment on column dryer_samples.temp_air is 'Outdoor air temperature in degC.';
comment on column dryer_samples.temp_in is 'Air temperature before the crop in degC.';
comment on column dryer_samples.temp_out is 'Air temperature after the crop in degC.';
comment on column dryer_samples.temp_inside is 'The crop''s temperature in degC.';
comment on column dryer_samples.humidity_in is 'Relative humidity before the crop in %.';
comment on column dryer_samples.humidity_out is 'Relative humidity after the crop in %.';
comment on column dryer_samples.flow is 'Airflow in m3/s.';
comment on column dryer_samples.mass_flow is 'Flow of dry air in kg/s.';
comment on column dryer_samples.vent is 'Fan signal, 0 to 1.';
comment on column dryer_samples.mass is 'The batch''s mass in kg.';
comment on column dryer_samples.drying_kg_h is
    'Water removed in kg/h. Negative when the crop takes water up.';
comment on column dryer_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column dryer_samples.marks is
    'Which inputs are marked and why, as in collector_samples.';
