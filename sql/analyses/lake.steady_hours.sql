-- The hours of unbroken, steady and unshaded running, to which a collector's curve is fitted.
create or replace view lake.steady_hours as
with spoiling as (
    select site, split_part(subject, '.', 1) as asset, started_at, ended_at
    from (select *, unnest(string_split(subjects, chr(10))) as subject from lake.faults)
    where kind in (
        'low_yield', 'no_flow', 'short_cycling', 'tracker_stuck', 'snow',
        'sensor_bias', 'sensor_range', 'sensor_stuck', 'sensors_swapped'
    )
    -- The subject is the asset itself, or one of the sensors that the fit reads.
    and split_part(subject, '.', 2) in (
        '', 'poa_global', 'temp_air', 'temp_in', 'temp_out', 'flow', 'mass_flow', 'heat_power'
    )
),

-- A day is spoilt if it is suspect, or if such a fault touches any of its bright hours. The hours of
-- a partial day are whole, and stay in.
days as (
    select
        site, asset, day,
        bool_or(
            quality = 'suspect' or (
                started_at is not null and started_at < hour_end
                and coalesce(ended_at, hour_end) > hour_end - interval 1 hour
            )
        ) as spoilt
    from lake.collector_hours
    left join (select site, asset, day, quality from lake.daily_collector) using (site, asset, day)
    left join spoiling using (site, asset)
    group by all
),

steady as (
    select
        hours.*,
        spoilt,
        if(reference = 'inlet', temp_in, temp_mean) - temp_air as above_air,
        modifier * beam + coalesce(kd, 1) * (poa_global - beam) as light
    from lake.hours_with_curve as hours
    left join days using (site, asset, day)
    where running = 1 and abs(warming_k_h) <= 5 and coalesce(most_incidence, 0) <= 60 and not shaded
)

-- The heat that warmed the collector itself was gained too, so it is added back.
select *, (heat_w_m2 + coalesce(a5, 0) * warming_k_h / 3600) / light as efficiency
from steady;
