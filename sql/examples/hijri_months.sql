-- Energy by Solar Hijri month.
select site, asset, hijri_year, hijri_month, hijri_month_name, sum(energy_kwh) as energy_kwh
from daily_energy
inner join calendar using (day)
group by all
order by all;
