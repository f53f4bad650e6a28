-- One row for each site and period in which the broker kept nothing for the ingestor.
create or replace view interruptions as
select
    site,
    started_at,
    ended_at
from lake.interruptions;

comment on view interruptions is
    'One row for each site and period in which the broker kept nothing for the ingestor.';
comment on column interruptions.site is 'The site''s name in sunlake.yaml.';
comment on column interruptions.started_at is
    'When the ingestor was last known to be subscribed, to within a minute.';
comment on column interruptions.ended_at is
    'When it subscribed again and found that the broker had forgotten its session.';
