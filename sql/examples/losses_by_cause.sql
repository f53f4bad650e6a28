-- Where each year's energy went.
select site, asset, year(day) as year, cause, sum(lost_kwh) as lost_kwh
from daily_losses
group by all
order by site, asset, year, lost_kwh desc;
