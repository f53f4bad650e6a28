-- One row for each fault episode.
create or replace view faults as
select
    id,
    site,
    asset,
    kind,
    severity,
    started_at,
    ended_at,
    lost_kwh,
    evidence,
    advice,
    string_split(subjects, chr(10)) as subjects
from lake.faults;

comment on view faults is 'One row for each fault episode.';
comment on column faults.id is
    'Stays the same when the episode is recomputed, grows or absorbs a later one.';
comment on column faults.site is 'The site''s name in sunlake.yaml.';
comment on column faults.asset is
    'The asset at fault. NULL when the sensors of several assets showed it together.';
comment on column faults.kind is
    'The cause: no_data, sensor_stuck, sensor_range, sensor_bias, sensors_swapped, clock_offset, no_flow, stagnation, freeze_risk, pressure_loss, low_yield, night_circulation, short_cycling, outage, snow, clipping, tracker_stuck, or one of another system, such as too_hot.';
comment on column faults.severity is 'info, warning or critical.';
comment on column faults.started_at is 'When the fault first showed.';
comment on column faults.ended_at is 'When it last showed. NULL while it is open.';
comment on column faults.lost_kwh is
    'Energy lost, in kWh. NULL when unknown or when the fault loses none.';
comment on column faults.evidence is 'What was seen, in numbers and words. Times are local.';
comment on column faults.advice is 'What to do.';
comment on column faults.subjects is
    'The asset''s name, or for a sensor fault each channel as asset.quantity.';
