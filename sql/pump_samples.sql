-- One row for each PV pump and minute with a reading.
create or replace view pump_samples as
select
    site, asset, day, time, poa_global, power, flow, head, level, hydraulic_power, quality,
    marks
from lake.pump_samples;

comment on view pump_samples is 'One row for each PV pump and minute with a reading.';
comment on column pump_samples.site is 'The site''s name in sunlake.yaml.';
comment on column pump_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column pump_samples.day is 'The calendar day in the site''s time zone.';
comment on column pump_samples.time is 'The middle of the minute that the sample stands for.';
comment on column pump_samples.poa_global is 'Irradiance on its plane in W/m2.';
comment on column pump_samples.power is 'Electric power in W: dc_power, else ac_power.';
comment on column pump_samples.flow is 'Water flow in m3/s.';
comment on column pump_samples.head is 'Head in m, where it is measured.';
comment on column pump_samples.level is 'The tank''s level in m.';
comment on column pump_samples.hydraulic_power is 'Power in the lifted water in W.';
comment on column pump_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column pump_samples.marks is 'Which inputs are marked and why, as in collector_samples.';
