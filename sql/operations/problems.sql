-- One row for each problem: the episodes in faults that share a problem_id.
create or replace view problems as
with episodes as (
    select
        *,
        (
            list_position(['info', 'warning', 'critical'], severity),
            decision is distinct from 'not_a_fault', started_at, id
        ) as weight,
        if(loss_included_in is null, lost_kwh, null) as own_kwh,
        if(loss_included_in is null, lost_money, null) as own_money
    from faults
)

select
    problem_id as id,
    site,
    arg_max(kind, weight) as kind,
    arg_max(title, weight) as title,
    arg_max(severity, weight) as severity,
    list_sort(list_distinct(
        [split_part(subject, '.', 1) for subject in flatten(list(subjects))]
    )) as assets,
    min(started_at) as first_seen,
    if(count(ended_at) = count(*), max(ended_at), null) as last_seen,
    count(*) as episodes,
    sum(own_kwh) as lost_kwh,
    case
        when last_seen is null then 'open'
        when epoch(now()) - epoch(last_seen) < 14 * 86400 then 'quiet'
        else 'closed'
    end as state,
    if(count(own_money) = count(own_kwh) and min(currency) = max(currency), sum(own_money), null)
        as lost_money,
    if(count(own_money) = count(own_kwh) and min(currency) = max(currency), min(currency), null)
        as currency,
    coalesce(max(nullif(decision, 'not_a_fault')), if(count(decision) = count(*), 'not_a_fault', null))
        as decision,
    max(decided_at) as decided_at,
    max(back_after) as back_after,
    max(note) as note
from episodes
group by site, problem_id;

comment on view problems is
    'One row for each problem: the episodes of one fault that follow each other within 14 days, or that strike several assets at once.';
comment on column problems.id is
    'The problem_id in faults. It is the id of the first episode that was found, and stays the same when the problem is recomputed, grows or absorbs a later one.';
comment on column problems.site is 'The site''s name in sunlake.yaml.';
comment on column problems.kind is 'The kind of fault of the latest of its most severe episodes.';
comment on column problems.title is 'That kind of fault in plain words.';
comment on column problems.severity is 'The highest of its episodes: info, warning or critical.';
comment on column problems.assets is 'The assets that it has struck, or whose sensors it has struck.';
comment on column problems.first_seen is 'When its first episode began.';
comment on column problems.last_seen is 'When its last episode ended. NULL while one is open.';
comment on column problems.episodes is 'Number of its rows in faults.';
comment on column problems.lost_kwh is
    'Energy lost in all its episodes, in kWh. A string''s loss is not added to its inverter''s. NULL when unknown or when the fault loses none.';
comment on column problems.state is
    'open while an episode is open; quiet for 14 days after the last one ended; then closed.';
comment on column problems.lost_money is
    'What that energy was worth. NULL unless all of it has a price in one currency.';
comment on column problems.currency is 'The tariff''s currency, such as EUR.';
comment on column problems.decision is
    'What a person has decided, while it stands: acknowledged, mended, or not_a_fault if none of its episodes is a fault. NULL if nobody has, or if it has since got worse or come back.';
comment on column problems.decided_at is 'When somebody last decided on it, or took a decision back.';
comment on column problems.back_after is
    'The time of the latest repair, if the readings have shown the problem since.';
comment on column problems.note is 'The latest note on it. The decisions view has them all.';
