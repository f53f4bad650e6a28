-- One row for each dryer and day.
create or replace view daily_dryer as
select
    site, asset, day, irradiation_kwh_m2, water_kg, efficiency, temp_max_c, hot_degree_hours,
    water_from, coverage, quality, closed
from lake.daily_dryer;

comment on view daily_dryer is 'One row for each dryer and day.';
comment on column daily_dryer.site is 'The site''s name in sunlake.yaml.';
comment on column daily_dryer.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_dryer.day is 'The calendar day in the site''s time zone.';
comment on column daily_dryer.irradiation_kwh_m2 is
    'Irradiation on its plane over the valid samples, in kWh/m2.';
comment on column daily_dryer.water_kg is 'Water removed, in kg.';
comment on column daily_dryer.efficiency is
    'The latent heat of that water over irradiation times area. Dry air can take it above 1.';
comment on column daily_dryer.temp_max_c is
    'Highest temperature of the inlet air or the crop, in degC.';
comment on column daily_dryer.hot_degree_hours is 'Kelvin hours above most_c.';
comment on column daily_dryer.water_from is
    'mass when weighed, humidity when by the air''s moisture, cooling when by the air''s fall in temperature.';
comment on column daily_dryer.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_dryer.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_dryer.closed is 'Whether the day had ended when it was computed.';
