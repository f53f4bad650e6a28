-- One row for each solar engine and minute with a reading.
create or replace view engine_samples as
select
    site, asset, day, time, poa_global, ac_power, heat_power, carnot_power, temp_hot, temp_cold,
    quality, marks
from lake.engine_samples;

comment on view engine_samples is 'One row for each solar engine and minute with a reading.';
comment on column engine_samples.site is 'The site''s name in sunlake.yaml.';
comment on column engine_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column engine_samples.day is 'The calendar day in the site''s time zone.';
comment on column engine_samples.time is 'The middle of the minute that the sample stands for.';
comment on column engine_samples.poa_global is 'Irradiance on its collector or mirrors in W/m2.';
comment on column engine_samples.ac_power is 'Electric power in W.';
comment on column engine_samples.heat_power is 'Heat taken in, in W.';
comment on column engine_samples.carnot_power is 'The most that any engine could make of it, in W.';
comment on column engine_samples.temp_hot is 'The hot side in degC.';
comment on column engine_samples.temp_cold is 'The cooling water, or else the air, in degC.';
comment on column engine_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column engine_samples.marks is
    'Which inputs are marked and why, as in collector_samples.';
