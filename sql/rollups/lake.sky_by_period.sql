-- The means behind monthly_sky and yearly_sky. A mean needs whole, sound days, so the others are
-- left out and counted. Fetched weather serves only a month that has no other such day, so that a
-- year holds the same days as its months. A total holds every day, as in the other roll-ups.
create or replace view lake.sky_by_period as
with parts as (
    select
        site, day, sum(ghi) as global,
        sum(least(coalesce(dhi, greatest(ghi - dni * cos(radians(zenith)), 0)), ghi)) as diffuse
    from lake.sky_samples
    where zenith < 90 and ghi is not null and coalesce(dhi, dni) is not null
        and quality <> 'suspect'
    group by all
),

days as (
    select
        *,
        date_trunc(period, day)::date as first_day,
        date_trunc('month', day) as month,
        closed and coverage is not null as judged,
        judged and coverage >= 0.9 and quality = 'ok' as sound,
        irradiation_from is not distinct from 'fetched' as fetched,
        sound and not (
            fetched and bool_or(sound and not fetched) over (partition by period, site, month)
        ) as used
    from lake.daily_sky
    left join parts using (site, day)
    cross join (values ('month'), ('year')) as periods (period)
)

select
    period, site, first_day,
    count(*) filter (used) as days,
    avg(ghi_kwh_m2) filter (used) as daily_ghi_kwh_m2,
    sum(ghi_kwh_m2) filter (used and clearness_index > 0)
        / sum(ghi_kwh_m2 / nullif(clearness_index, 0)) filter (used) as clearness_index,
    sum(diffuse) filter (used) / nullif(sum(global) filter (used), 0) as diffuse_fraction,
    sum(sunshine_hours) as sunshine_hours,
    count(*) filter (judged and not used) as days_left_out,
    count(*) filter (judged and quality = 'partial') as partial_days,
    count(*) filter (judged and quality = 'suspect') as suspect_days,
    min(irradiation_from) filter (used) as irradiation_from,
    avg(days.sunshine_hours) filter (used) as daily_sunshine_hours
from days
group by all
having bool_or(judged);
