-- What hot cells cost each array in each month, in points of performance ratio.
select
    site, asset, date_trunc('month', day)::date as month,
    100 * (
        sum(corrected_performance_ratio * reference_yield_h) - sum(final_yield_h)
    ) / sum(reference_yield_h) as points
from daily_pv_yields
where corrected_performance_ratio is not null and quality <> 'suspect'
group by all
order by all;
