-- One row for each asset and month: measured over expected energy, in the conditions that show it
-- best.
create or replace view monthly_performance as
-- Materialized, it would read every site's files also for a query about one.
with checked as not materialized (
    select site, asset, day, sum(measured_w_m2) as measured, sum(estimated_w_m2) as expected
    from (from power_check qualify formula = max(formula) over (partition by site, asset))
    group by all
),

days as (
    select *, 'power_check' as basis from checked
    union all
    select site, asset, day, measured_kwh, expected_kwh, 'days'
    from daily_balance
    -- Unlike an anti join, a left join passes a filter on the site on to its right side.
    left join (select distinct site, asset, true as is_checked from checked) using (site, asset)
    left join (
        select distinct site, asset, day, true as was_stopped
        from lake.losses where cause not in ('low_yield', 'clipping')
    ) using (site, asset, day)
    where expected_kwh > 0 and is_checked is null and was_stopped is null
),

months as (
    select
        *,
        date_trunc('month', day)::date as month,
        sum(measured) over whole / sum(expected) over whole as ratio
    from days
    window whole as (partition by site, asset, date_trunc('month', day))
)

select
    site, asset, month, basis, count(*) as days,
    any_value(ratio) as ratio,
    lake.student_95(count(*) - 1)
        * sqrt(sum((measured - ratio * expected) ^ 2) * count(*) / (count(*) - 1))
        / sum(expected) as margin
from months
group by site, asset, month, basis
having count(*) >= 3;

comment on view monthly_performance is
    'One row for each asset and month: measured over expected energy, in the conditions that show it best.';
comment on column monthly_performance.site is 'The site''s name in sunlake.yaml.';
comment on column monthly_performance.asset is 'The asset''s name in sunlake.yaml.';
comment on column monthly_performance.month is 'The first day of the month.';
comment on column monthly_performance.basis is
    'power_check for an asset that has valid hours, by its highest formula. Otherwise days: those without a stop, snow or maintenance.';
comment on column monthly_performance.days is 'The days that went into it, at least three.';
comment on column monthly_performance.ratio is 'Measured over expected energy.';
comment on column monthly_performance.margin is
    'Half of its 95 % confidence interval, from the scatter of the days.';
