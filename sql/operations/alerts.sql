-- One row for each fault in each message that was delivered, and for each digest.
create or replace view alerts as
select
    message_id,
    sent_at,
    route,
    event,
    about_site as site,
    fault_id,
    kind,
    severity,
    title,
    body
from lake.alerts;

comment on view alerts is
    'One row for each fault in each message that was delivered, and for each digest.';
comment on column alerts.message_id is 'The same for faults that shared a message.';
comment on column alerts.sent_at is 'When the round of sending began.';
comment on column alerts.route is 'The route''s name, or its scheme and a digest of its address.';
comment on column alerts.event is
    'opened, returned, reminder, cleared, passed (opened and cleared before it was sent), withdrawn or digest.';
comment on column alerts.site is 'The site''s name. NULL for a digest or a failed DAG.';
comment on column alerts.fault_id is
    'The id in the faults view, unless the kind is held_back or dag_failed. NULL for a digest.';
comment on column alerts.kind is 'The kind of fault. NULL for a digest.';
comment on column alerts.severity is 'The fault''s severity. NULL for a digest.';
comment on column alerts.title is 'The message''s title.';
comment on column alerts.body is 'The message''s text.';
