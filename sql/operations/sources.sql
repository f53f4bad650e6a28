-- One row for each source. Past days come from the counts that runs have stored, and the rest from
-- the recent files, so the figures are current and a large lake is not read through.
create or replace view sources as
with listed as (
    select site, source, topic, listening_since from lake.source_settings
    union all
    select site, source, topic, listening_since from lake.sources_before_a_run
),

recent_topics as (
    select site, string_split(topic, '/') as levels, messages, last_message_at
    from (
        select site, topic, count(*) as messages, max(received_at) as last_message_at
        from lake.recent_messages
        left join lake.uncounted using (site)
        where uncounted_from is null or received_at >= uncounted_from
        group by all
    )
),

pieces as (
    select site, source, topic, listening_since from listed
    union all by name
    select
        site, source, rejected, readings, queued, last_message_at, last_reading_at,
        if(last_message_at >= messages_from, messages, 0) as messages
    from lake.source_days
    inner join lake.uncounted using (site)
    where epoch(utc_day) < epoch(uncounted_from)
    union all by name
    select
        site, source,
        count(*) as readings,
        count(*) filter (clock = 'queued') as queued,
        max(time) as last_reading_at
    from lake.recent_readings
    left join lake.uncounted using (site)
    where (uncounted_from is null or time >= uncounted_from) and value is not null
    group by all
    union all by name
    select site, source, count(*) as rejected
    from lake.recent_rejected
    left join lake.uncounted using (site)
    where (uncounted_from is null or received_at >= uncounted_from) and line is null
    group by all
    union all by name
    select site, source, messages, last_message_at
    from (select site, source, string_split(topic, '/') as wanted from listed)
    inner join recent_topics using (site)
    -- In a topic filter, + stands for one level, and # for any number of levels at the end.
    where if(wanted[-1] = '#', len(levels) >= len(wanted) - 1, len(levels) = len(wanted))
        and list_bool_and(
            list_transform(wanted, lambda level, place: level in ('+', '#') or level = levels[place])
        )
)

select
    site,
    source,
    any_value(topic) as topic,
    any_value(listening_since) as listening_since,
    max(last_message_at) as last_message_at,
    max(last_reading_at) as last_reading_at,
    coalesce(sum(messages), 0)::bigint as messages,
    coalesce(sum(rejected), 0)::bigint as rejected,
    coalesce(sum(readings), 0)::bigint as readings,
    coalesce(sum(queued), 0)::bigint as queued
from pieces
group by site, source;

comment on view sources is
    'One row for each source that has readings or was in sunlake.yaml at its site''s last run, even if it was never heard. Before the first run, the ingestor''s sources stand in.';
comment on column sources.site is 'The site''s name in sunlake.yaml.';
comment on column sources.source is 'The source''s name in sunlake.yaml.';
comment on column sources.topic is
    'Its MQTT topic filter. NULL if it has only files, or has left the settings.';
comment on column sources.listening_since is
    'When an ingestor first started with this source. NULL if none had by the last run.';
comment on column sources.last_message_at is
    'When the latest message on its topic arrived. NULL if none has.';
comment on column sources.last_reading_at is
    'The time of its latest reading with a value, by MQTT or from a file. NULL if it has none.';
comment on column sources.messages is
    'Number of stored messages on its topic. One that fits several sources counts for each.';
comment on column sources.rejected is
    'Number of its messages that are listed in rejected. For the lines of files, see imports.';
comment on column sources.readings is 'Number of its rows in readings that have a value.';
comment on column sources.queued is
    'Number of those that waited at the broker without a time, and so are in no figure.';
