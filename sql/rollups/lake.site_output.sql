-- What each site made on each day, as electricity and as heat, for its pages. It holds the assets
-- that count in daily_site_energy. Where that view has NULL because one asset lacks a figure, this
-- one has the sum of the others, and calls it partial.
create or replace view lake.site_output as
with parts as (
    select
        days.site, days.day, parts.asset, if(parts.flow = 'heat', 'Heat', 'Electricity') as form,
        -- An inverter that sleeps has no figure before dawn or in the polar night, and lacks none.
        coalesce(kwh, if(quality is not null and coverage is null, 0, null)) as kwh,
        quality, measured_kwh, expected_kwh
    from (select site, day from lake.daily_sky) as days
    inner join lake.counted_flows as parts
        on days.site = parts.site and days.day between first_day and last_day
    left join lake.flows_of_all_kinds as flows
        on days.site = flows.site and days.day = flows.day
        and parts.asset = flows.asset and parts.flow = flows.flow
    left join lake.balances
        on days.site = balances.site and days.day = balances.day and parts.asset = balances.asset
    where parts.flow in ('sun', 'wind', 'pump', 'heat')
)

select
    site, day, form,
    sum(kwh) as kwh,
    -- These two cover the same samples, which may be fewer than those of kwh.
    sum(measured_kwh) as measured_kwh,
    sum(expected_kwh) as expected_kwh,
    case
        when bool_or(quality = 'suspect') then 'suspect'
        when count(kwh) < count(*) or bool_or(quality = 'partial') then 'partial'
        else 'ok'
    end as quality
from parts
group by site, day, form
having count(kwh) > 0;
