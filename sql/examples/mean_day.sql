-- Each array's mean power by hour of local time. A string has only its DC power.
select
    site, asset,
    hour(time at time zone timezone) as local_hour,
    avg(coalesce(ac_power, dc_power)) / 1000 as mean_kw
from pv_samples
inner join sites using (site)
group by all
order by all;
