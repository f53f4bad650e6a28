-- Rows that an earlier release has computed lack problem_id and title until the next run.
create or replace view faults as
select * exclude (
    worsens, depth, minutes, deepens, shown_at, decision_ids, dismissed_severity, dismissed_money
) replace (
    string_split(subjects, chr(10)) as subjects,
    coalesce(problem_id, id) as problem_id,
    coalesce(title, kind) as title
)
from lake.faults;
