create or replace view sites as
select *
from lake.sites
left join lake.last_readings using (site);

comment on column sites.last_reading_at is 'The time of the latest reading that the last run saw.';
