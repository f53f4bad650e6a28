-- One row for each decision about a problem, and for each note.
create or replace view decisions as
with present as (
    select site, id, arg_min(problem_id, started_at) as problem_id
    from (
        select
            site, started_at,
            coalesce(problem_id, id) as problem_id,
            unnest(string_split(decision_ids, chr(10))) as id
        from lake.faults
    )
    group by site, id
),

undone as (
    select site, undoes as id, min(decided_at) as undone_at
    from lake.decisions
    where action = 'undo'
    group by site, undoes
)

select
    id, site, decided_at, action, note, problem_id,
    string_split(kinds, chr(10)) as kinds,
    string_split(subjects, chr(10)) as subjects,
    mended_at, undone_at
from lake.decisions
left join present using (site, id)
left join undone using (site, id)
where action not in ('undo', 'maintenance');

comment on view decisions is
    'One row for each decision that a person has made about a problem, and for each note. Those that were taken back stay listed.';
comment on column decisions.id is 'The decision''s id.';
comment on column decisions.site is 'The site''s name in sunlake.yaml.';
comment on column decisions.decided_at is 'When it was made.';
comment on column decisions.action is 'acknowledged, mended, not_a_fault or note.';
comment on column decisions.note is 'What the person wrote. NULL if nothing.';
comment on column decisions.problem_id is
    'The present id of its problem in the problems view, or of the earliest if it concerns several. NULL if later readings or settings have taken the problem back.';
comment on column decisions.kinds is 'The kinds of fault that the problem had at the time.';
comment on column decisions.subjects is
    'Its assets at the time, or for a sensor fault each channel as asset.quantity.';
comment on column decisions.mended_at is 'When the repair was made. NULL unless the action is mended.';
comment on column decisions.undone_at is 'When it was taken back. NULL if it was not.';
