-- One row for each asset and month: measured over expected energy, in the conditions that show it
-- best.
create or replace view monthly_performance as
-- Each source is read once, since planning this view takes longer than running it.
with checked as (
    select site, asset, day, sum(measured_w_m2) as measured_w_m2, sum(estimated_w_m2) as estimated_w_m2
    from (from power_check qualify formula = max(formula) over (partition by site, asset))
    group by all
),

stops as (
    select distinct site, asset, day, true as was_stopped
    from lake.losses where cause not in ('low_yield', 'soiling', 'clipping')
),

-- An asset keeps one basis, since the step from one to another would pass for a trend.
with_basis as (
    select
        *,
        irradiation_from is not distinct from 'fetched' as is_fetched,
        case
            when count(estimated_w_m2) over asset_days > 0 then 'power_check'
            when bool_or(expected_kwh > 0 and not is_fetched) over asset_days then 'days'
            else 'fetched'
        end as basis
    from lake.energy_of_all_kinds
    left join checked using (site, asset, day)
    left join lake.balances using (site, asset, day)
    left join stops using (site, asset, day)
    window asset_days as (partition by site, asset)
),

-- A partial day stays in, since both of its energies are of the same samples.
days as (
    select
        site, asset, date_trunc('month', day)::date as month, basis, quality,
        basis = 'power_check' as by_hours,
        if(by_hours, measured_w_m2, measured_kwh) as measured,
        if(by_hours, estimated_w_m2, expected_kwh) as expected,
        if(by_hours, expected is not null, expected > 0 and is_fetched = (basis = 'fetched'))
            as compared,
        compared and quality <> 'suspect' and (by_hours or was_stopped is null) as used
    from with_basis
),

months as (
    select
        *,
        sum(measured) filter (used) over whole / sum(expected) filter (used) over whole as ratio
    from days
    window whole as (partition by site, asset, month)
)

select
    site, asset, month, basis, count(*) filter (used) as days,
    any_value(ratio) as ratio,
    lake.student_95(days - 1)
        * sqrt(sum((measured - ratio * expected) ^ 2) filter (used) * days / (days - 1))
        / sum(expected) filter (used) as margin,
    count(*) filter (quality = 'partial') as partial_days,
    count(*) filter (compared and not used) as days_left_out,
    count(*) filter (used and quality = 'partial') as partial_days_used
from months
group by site, asset, month, basis
having days >= 3;

comment on view monthly_performance is
    'One row for each asset and month: measured over expected energy, in the conditions that show it best.';
comment on column monthly_performance.site is 'The site''s name in sunlake.yaml.';
comment on column monthly_performance.asset is 'The asset''s name in sunlake.yaml.';
comment on column monthly_performance.month is 'The first day of the month.';
comment on column monthly_performance.basis is
    'power_check for an asset that has valid hours, by its highest formula. Otherwise days: those without a stop, snow or maintenance. It is fetched for such days of an asset that has only fetched weather, whose own drift is then in the ratio.';
comment on column monthly_performance.days is 'The days that went into it, at least three.';
comment on column monthly_performance.ratio is 'Measured over expected energy.';
comment on column monthly_performance.margin is
    'Half of its 95 % confidence interval, from the scatter of the days.';
comment on column monthly_performance.partial_days is
    'All partial days of the month, as in monthly_energy.';
comment on column monthly_performance.partial_days_used is
    'The partial days that went into the ratio. They count by the energy that was seen.';
comment on column monthly_performance.days_left_out is
    'The days with a comparison that were left out: the suspect ones, and on the basis of days those with a stop, snow or maintenance.';
