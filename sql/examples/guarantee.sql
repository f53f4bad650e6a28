-- The ISO 24194 verdict: 20 valid hours, and 90 % of the estimate as the safety factor.
select
    site, asset, formula,
    count(*) as hours,
    sum(measured_w_m2) / sum(estimated_w_m2) as ratio,
    hours >= 20 and ratio >= 0.9 as passes
from power_check
where quality <> 'suspect'
group by site, asset, formula
order by all;
