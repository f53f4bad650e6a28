-- One row for each still and minute with a reading.
create or replace view still_samples as
select
    site, asset, day, time, poa_global, temp_air, temp_tank, flow, level, conductivity,
    aux_power, quality, marks
from lake.still_samples;

comment on view still_samples is 'One row for each still and minute with a reading.';
comment on column still_samples.site is 'The site''s name in sunlake.yaml.';
comment on column still_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column still_samples.day is 'The calendar day in the site''s time zone.';
comment on column still_samples.time is 'The middle of the minute that the sample stands for.';
comment on column still_samples.poa_global is 'Irradiance on its plane in W/m2.';
comment on column still_samples.temp_air is 'Outdoor air temperature in degC.';
comment on column still_samples.temp_tank is 'Basin temperature in degC.';
comment on column still_samples.flow is 'Distillate in m3/s.';
comment on column still_samples.level is 'Depth of the brine in m.';
comment on column still_samples.conductivity is 'The distillate''s conductivity in uS/cm.';
comment on column still_samples.aux_power is 'Metered heat in W.';
comment on column still_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column still_samples.marks is
    'Which inputs are marked and why, as in collector_samples.';
