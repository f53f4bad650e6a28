-- One row for each site with irradiance and month, from its closed days that are ok and have
-- 90 % coverage.
create or replace view monthly_sky as
select site, first_day as month, * exclude (period, site, first_day)
from lake.sky_by_period
where period = 'month';

comment on view monthly_sky is
    'One row for each site with irradiance and month, from its closed days that are ok and have 90 % coverage.';
comment on column monthly_sky.site is 'The site''s name in sunlake.yaml.';
comment on column monthly_sky.month is 'The first day of the month.';
comment on column monthly_sky.days is 'The days that went into its means.';
comment on column monthly_sky.daily_ghi_kwh_m2 is
    'Mean daily irradiation on the horizontal, in kWh/m2.';
comment on column monthly_sky.clearness_index is
    'Irradiation over extraterrestrial irradiation, as a ratio of sums.';
comment on column monthly_sky.diffuse_fraction is
    'Diffuse over global irradiation, over the samples that are not suspect. NULL without dhi or dni.';
comment on column monthly_sky.sunshine_hours is
    'The sum of daily_sky.sunshine_hours, also over the days that the means leave out. Gaps are not filled.';
comment on column monthly_sky.daily_sunshine_hours is
    'Mean daily hours of sunshine, on the days that went into the means.';
comment on column monthly_sky.days_left_out is
    'The closed days that are partial, suspect or under 90 % coverage, and fetched days beside measured ones.';
comment on column monthly_sky.partial_days is 'The partial days among those left out.';
comment on column monthly_sky.suspect_days is 'The suspect days among those left out.';
comment on column monthly_sky.irradiation_from is
    'measured, satellite or fetched, as in daily_sky. Fetched days are used only where there is no other.';
