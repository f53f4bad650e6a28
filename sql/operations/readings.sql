-- One row for each stored value, with no duplicates; visible without a run.
create or replace view readings as
select
    site,
    asset,
    quantity,
    time,
    value,
    source,
    clock,
    via
from lake.readings;

comment on view readings is 'One row for each stored value, with no duplicates; visible without a run.';
comment on column readings.site is 'The site''s name in sunlake.yaml.';
comment on column readings.asset is 'The asset''s name in sunlake.yaml.';
comment on column readings.quantity is 'What was measured, such as ghi or temp_in.';
comment on column readings.time is
    'The device''s time stamp, or the arrival time where clock says so.';
comment on column readings.value is
    'The value in the quantity''s stored unit. Impossible values are kept here.';
comment on column readings.source is 'The source that delivered it.';
comment on column readings.clock is
    'device; arrival when the message had no time; unset when its time was before 2000 or in the future; queued when it had no usable time and waited at the broker, which keeps it out of all figures.';
comment on column readings.via is 'mqtt, or the id of the import.';
