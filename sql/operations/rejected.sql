-- One row for each message or line that could not be read, in whole or in part.
create or replace view rejected as
select
    site,
    source,
    received_at,
    place,
    line,
    reason,
    payload,
    via
from lake.rejected
-- Importing a file again lists its bad lines once.
qualify line is null or 1 = row_number() over (
    partition by site, source, place, line, payload order by received_at desc
);

comment on view rejected is 'One row for each message or line that could not be read, in whole or in part.';
comment on column rejected.site is 'The site''s name in sunlake.yaml.';
comment on column rejected.source is 'The source that it was meant for.';
comment on column rejected.received_at is 'When the message arrived or the file was imported.';
comment on column rejected.place is 'The topic, or the file''s name.';
comment on column rejected.line is 'The line''s number in the file. NULL for a message.';
comment on column rejected.reason is 'Why it could not be read.';
comment on column rejected.payload is 'The original bytes.';
comment on column rejected.via is 'mqtt, or the id of the import.';
