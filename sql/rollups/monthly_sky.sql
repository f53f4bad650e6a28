-- One row for each site and month, from its days with 90 % coverage that are closed and not
-- suspect.
create or replace view monthly_sky as
with days as (
    from lake.daily_sky where coverage >= 0.9 and closed and quality = 'ok'
),

parts as (
    select
        site, day, sum(ghi) as global,
        sum(least(coalesce(dhi, greatest(ghi - dni * cos(radians(zenith)), 0)), ghi)) as diffuse
    from lake.sky_samples
    where zenith < 90 and ghi is not null and coalesce(dhi, dni) is not null
    group by all
)

select
    site, date_trunc('month', day)::date as month,
    count(*) as days,
    avg(ghi_kwh_m2) as daily_ghi_kwh_m2,
    sum(ghi_kwh_m2) filter (clearness_index > 0)
        / sum(ghi_kwh_m2 / nullif(clearness_index, 0)) as clearness_index,
    sum(diffuse) / nullif(sum(global), 0) as diffuse_fraction,
    sum(sunshine_hours) as sunshine_hours
from days
left join parts using (site, day)
group by all;

comment on view monthly_sky is
    'One row for each site and month, from its days with 90 % coverage that are closed and not suspect.';
comment on column monthly_sky.site is 'The site''s name in sunlake.yaml.';
comment on column monthly_sky.month is 'The first day of the month.';
comment on column monthly_sky.days is 'The days that went into it.';
comment on column monthly_sky.daily_ghi_kwh_m2 is
    'Mean daily irradiation on the horizontal, in kWh/m2.';
comment on column monthly_sky.clearness_index is
    'Irradiation over extraterrestrial irradiation, as a ratio of sums.';
comment on column monthly_sky.diffuse_fraction is
    'Diffuse over global irradiation. NULL without dhi or dni.';
comment on column monthly_sky.sunshine_hours is 'Hours of sunshine on those days.';
