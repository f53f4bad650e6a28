create or replace view faults as
select * replace (string_split(subjects, chr(10)) as subjects)
from lake.faults;
