-- How many minutes of the collectors' samples have each mark.
select site, asset, mark, count(*) as minutes
from (select site, asset, unnest(string_split(marks, ',')) as mark from collector_samples)
group by all
order by minutes desc;
