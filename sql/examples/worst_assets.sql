-- The three weakest assets of each kind in the latest month.
from fleet_ranking
where month = (select max(month) from fleet_ranking) and rank > out_of - 3
order by kind, rank desc;
