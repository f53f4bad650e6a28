-- One row for each absorption chiller and minute with a reading.
create or replace view chiller_samples as
select
    site, asset, day, time, temp_in, temp_out, chilled_temp_in, chilled_temp_out,
    cooling_temp_in, cooling_temp_out, heat_power, chilled_power, cooling_power, aux_power,
    quality, marks
from lake.chiller_samples;

comment on view chiller_samples is 'One row for each absorption chiller and minute with a reading.';
comment on column chiller_samples.site is 'The site''s name in sunlake.yaml.';
comment on column chiller_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column chiller_samples.day is 'The calendar day in the site''s time zone.';
comment on column chiller_samples.time is 'The middle of the minute that the sample stands for.';
comment on column chiller_samples.temp_in is 'Generator inlet temperature in degC.';
comment on column chiller_samples.temp_out is 'Generator outlet temperature in degC.';
comment on column chiller_samples.chilled_temp_in is 'Chilled water''s return temperature in degC.';
comment on column chiller_samples.chilled_temp_out is
    'Chilled water''s supply temperature in degC.';
comment on column chiller_samples.cooling_temp_in is 'Cooling water''s inlet temperature in degC.';
comment on column chiller_samples.cooling_temp_out is
    'Cooling water''s outlet temperature in degC.';
comment on column chiller_samples.heat_power is 'Heat to the generator in W.';
comment on column chiller_samples.chilled_power is 'Heat taken from the chilled water in W.';
comment on column chiller_samples.cooling_power is 'Heat given to the cooling water in W.';
comment on column chiller_samples.aux_power is 'Auxiliary heat in W.';
comment on column chiller_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column chiller_samples.marks is
    'Which inputs are marked and why, as in collector_samples.';
