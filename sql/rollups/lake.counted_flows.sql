-- The flows that the pages add up for a site: those of its energy balance. A site has no balance
-- until its first run after an upgrade, or if all its assets are left out of it. The assets of
-- daily_energy then stand in.
create or replace view lake.counted_flows as
with balanced as (
    select site, asset, flow, first_day, last_day from lake.balance_parts
)

from balanced
union all
select
    site,
    asset,
    case kind when 'collector' then 'heat' when 'wind_turbine' then 'wind' else 'sun' end,
    coalesce(valid_from, date '0001-01-01'),
    coalesce(valid_to, date '9999-12-31')
from lake.assets
anti join balanced using (site)
where kind in ('collector', 'pv', 'engine', 'wind_turbine') and part_of is null;
