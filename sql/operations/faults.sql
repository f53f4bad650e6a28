-- Rows that an earlier release has computed lack problem_id and title until the next run.
create or replace view faults as
select * exclude (worsens) replace (
    string_split(subjects, chr(10)) as subjects,
    coalesce(problem_id, id) as problem_id,
    coalesce(title, kind) as title
)
from lake.faults;
