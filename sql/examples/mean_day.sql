-- Each array's mean power by hour of local time.
select site, asset, hour(time at time zone timezone) as local_hour, avg(ac_power) / 1000 as mean_kw
from pv_samples
inner join sites using (site)
group by all
order by all;
