-- One row for each roof or facade and day.
create or replace view daily_roof as
select
    site, asset, day, irradiation_kwh_m2, absorbed_kwh_m2, absorbed_kwh, flat_kwh_m2, over_flat,
    temp_max_c, coverage, quality, closed
from lake.daily_roof;

comment on view daily_roof is 'One row for each roof or facade and day.';
comment on column daily_roof.site is 'The site''s name in sunlake.yaml.';
comment on column daily_roof.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_roof.day is 'The calendar day in the site''s time zone.';
comment on column daily_roof.irradiation_kwh_m2 is 'Mean irradiation on its surface, in kWh/m2.';
comment on column daily_roof.absorbed_kwh_m2 is 'Absorbed by each m2 of its surface, in kWh/m2.';
comment on column daily_roof.absorbed_kwh is 'That times area_m2, in kWh.';
comment on column daily_roof.flat_kwh_m2 is
    'Absorbed by a flat roof of the same material, in kWh/m2.';
comment on column daily_roof.over_flat is
    'All that it absorbs, over what a flat roof on the same ground would. NULL for a facade.';
comment on column daily_roof.temp_max_c is 'Highest surface temperature, in degC.';
comment on column daily_roof.coverage is
    'Share of the day''s elapsed daylight with valid inputs, 0 to 1.';
comment on column daily_roof.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_roof.closed is 'Whether the day had ended when it was computed.';
