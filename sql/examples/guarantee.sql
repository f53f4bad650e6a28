-- The ISO 24194 verdict. With under 20 valid hours it is undecided, and `passes` is NULL.
select
    site, asset, formula, valid_hours as hours, measured_over_estimated as ratio,
    if(verdict = 'undecided', null, verdict = 'passed') as passes,
    verdict
from power_check_verdict
order by all;
