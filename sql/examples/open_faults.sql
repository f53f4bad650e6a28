-- What is broken now, the costliest first.
select site, asset, kind, severity, lost_kwh, evidence
from faults
where ended_at is null
order by lost_kwh desc nulls last;
