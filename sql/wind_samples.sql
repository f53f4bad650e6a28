-- One row for each wind turbine and minute with a reading.
create or replace view wind_samples as
select
    site, asset, day, time, wind_speed, temp_air, ac_power, expected_ac_power, quality, marks
from lake.wind_samples;

comment on view wind_samples is 'One row for each wind turbine and minute with a reading.';
comment on column wind_samples.site is 'The site''s name in sunlake.yaml.';
comment on column wind_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column wind_samples.day is 'The calendar day in the site''s time zone.';
comment on column wind_samples.time is 'The middle of the minute that the sample stands for.';
comment on column wind_samples.wind_speed is 'Wind speed at the hub in m/s.';
comment on column wind_samples.temp_air is 'Outdoor air temperature in degC.';
comment on column wind_samples.ac_power is 'Power in W.';
comment on column wind_samples.expected_ac_power is 'Power by its curve in W.';
comment on column wind_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column wind_samples.marks is 'Which inputs are marked and why, as in collector_samples.';
