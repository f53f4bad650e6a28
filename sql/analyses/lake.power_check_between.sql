-- The verdict of ISO 24194 for any period and safety factor. The view power_check_verdict and the
-- dashboard both take it from here. NULL leaves the period open at that end, and gives the usual
-- safety factor.
create or replace macro lake.power_check_between(since, until, factor) as table
with sums as (
    select
        site, asset, formula,
        count(*) filter (counted) as valid_hours,
        count(*) filter (not counted) as hours_left_out,
        count(*) filter (counted and running < 1) as hours_with_stop,
        min(day) filter (counted) as first_day,
        max(day) filter (counted) as last_day,
        avg(measured_w_m2) filter (counted) as mean_measured_w_m2,
        avg(estimated_w_m2) filter (counted) as mean_estimated_w_m2
    from power_check
    where day between coalesce(since::date, day) and coalesce(until::date, day)
    group by all
)

select
    site, asset, formula,
    coalesce(valid_hours, 0) as valid_hours,
    -- The standard asks for at least 20 valid hours.
    20 as hours_needed,
    coalesce(hours_left_out, 0) as hours_left_out,
    coalesce(hours_with_stop, 0) as hours_with_stop,
    first_day, last_day, mean_measured_w_m2, mean_estimated_w_m2,
    if(mean_estimated_w_m2 > 0, mean_measured_w_m2 / mean_estimated_w_m2, null)
        as measured_over_estimated,
    -- The default is SunPeek's: 0.99 for pipes, 0.93 for the uncertainty of the measurement and
    -- 0.98 for all else, rounded.
    coalesce(factor::double, 0.9) as safety_factor,
    measured_over_estimated / safety_factor as measured_over_guaranteed,
    case
        when measured_over_estimated is null or valid_hours < hours_needed then 'undecided'
        when measured_over_estimated >= safety_factor then 'passed'
        else 'failed'
    end as verdict
from (select distinct site, asset from lake.assets where kind = 'collector')
left join sums using (site, asset);
