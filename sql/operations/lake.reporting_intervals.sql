-- The seconds between two readings of each site's quickest channel, among those heard last.
create or replace view lake.reporting_intervals as
select site, arg_min(level, (-"end", level)) as interval_s
from lake.fault_spells
where kind = 'no_data'
group by site;
