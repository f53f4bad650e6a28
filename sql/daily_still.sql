-- One row for each still and day.
create or replace view daily_still as
select
    site, asset, day, irradiation_kwh_m2, water_kg, yield_kg_m2, efficiency, gain_ratio,
    coverage, quality, closed
from lake.daily_still;

comment on view daily_still is 'One row for each still and day.';
comment on column daily_still.site is 'The site''s name in sunlake.yaml.';
comment on column daily_still.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_still.day is 'The calendar day in the site''s time zone.';
comment on column daily_still.irradiation_kwh_m2 is
    'Irradiation on its plane over the valid samples, in kWh/m2.';
comment on column daily_still.water_kg is 'Distillate, in kg.';
comment on column daily_still.yield_kg_m2 is 'Distillate for each m2, in kg.';
comment on column daily_still.efficiency is
    'Its latent heat, at 2.43 MJ/kg, over irradiation times area. Above 1, rain or the meter is at fault.';
comment on column daily_still.gain_ratio is
    'Its latent heat over the metered heat. A plant of several stages exceeds 1.';
comment on column daily_still.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_still.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_still.closed is 'Whether the day had ended when it was computed.';
