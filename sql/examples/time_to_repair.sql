-- How long each kind of fault lasts.
select kind, count(*) as faults, median(epoch(ended_at - started_at)) / 3600 as median_hours
from faults
where ended_at is not null
group by kind
order by median_hours desc;
