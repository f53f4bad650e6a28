-- One row for each site with irradiance and year, from its closed days that are ok and have
-- 90 % coverage.
create or replace view yearly_sky as
select site, year(first_day) as year, * exclude (period, site, first_day)
from lake.sky_by_period
where period = 'year';

comment on view yearly_sky is
    'One row for each site with irradiance and year, from its closed days that are ok and have 90 % coverage.';
comment on column yearly_sky.site is 'The site''s name in sunlake.yaml.';
comment on column yearly_sky.year is 'The calendar year.';
comment on column yearly_sky.days is 'The days that went into its means.';
comment on column yearly_sky.daily_ghi_kwh_m2 is
    'Mean daily irradiation on the horizontal, in kWh/m2.';
comment on column yearly_sky.clearness_index is
    'Irradiation over extraterrestrial irradiation, as a ratio of sums.';
comment on column yearly_sky.diffuse_fraction is
    'Diffuse over global irradiation, over the samples that are not suspect. NULL without dhi or dni.';
comment on column yearly_sky.sunshine_hours is
    'The sum of daily_sky.sunshine_hours, also over the days that the means leave out. Gaps are not filled.';
comment on column yearly_sky.daily_sunshine_hours is
    'Mean daily hours of sunshine, on the days that went into the means.';
comment on column yearly_sky.days_left_out is
    'The closed days that are partial, suspect or under 90 % coverage, and fetched days beside measured ones.';
comment on column yearly_sky.partial_days is 'The partial days among those left out.';
comment on column yearly_sky.suspect_days is 'The suspect days among those left out.';
comment on column yearly_sky.irradiation_from is
    'measured, satellite or fetched, as in daily_sky. Fetched days are used only in a month that has no other, and one such month makes it fetched.';
