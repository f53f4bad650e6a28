-- One row for each MQTT message and site that it was meant for, as received.
create or replace view messages as
select
    site,
    received_at,
    topic,
    payload,
    retained,
    queued
from lake.messages;

comment on view messages is 'One row for each MQTT message and site that it was meant for, as received.';
comment on column messages.site is
    'The site whose source matched the topic; _unmatched when none did.';
comment on column messages.received_at is 'When the ingestor received it.';
comment on column messages.topic is 'The message''s topic.';
comment on column messages.payload is 'The original bytes.';
comment on column messages.retained is
    'Whether the broker replayed it from its store of retained messages.';
comment on column messages.queued is 'Whether it had waited at the broker for the ingestor.';
