-- Each asset's five best days.
select site, asset, day, energy_kwh
from daily_energy
where energy_kwh is not null and quality <> 'suspect'
qualify row_number() over (partition by site, asset order by energy_kwh desc) <= 5
order by site, asset, energy_kwh desc;
