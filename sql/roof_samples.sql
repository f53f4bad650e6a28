-- One row for each roof or facade and minute with a reading.
create or replace view roof_samples as
select
    site, asset, day, time, poa_global, absorbed_w_m2, flat_w_m2, temp_mass, temp_air, quality,
    marks
from lake.roof_samples;

comment on view roof_samples is 'One row for each roof or facade and minute with a reading.';
comment on column roof_samples.site is 'The site''s name in sunlake.yaml.';
comment on column roof_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column roof_samples.day is 'The calendar day in the site''s time zone.';
comment on column roof_samples.time is 'The middle of the minute that the sample stands for.';
comment on column roof_samples.poa_global is 'Mean irradiance on its surface in W/m2.';
comment on column roof_samples.absorbed_w_m2 is 'What each m2 of its surface absorbs, in W/m2.';
comment on column roof_samples.flat_w_m2 is 'What a flat roof of the same material would, in W/m2.';
comment on column roof_samples.temp_mass is 'Surface temperature in degC.';
comment on column roof_samples.temp_air is 'Outdoor air temperature in degC.';
comment on column roof_samples.quality is
    'ok, incomplete, masked or suspect, as in collector_samples.';
comment on column roof_samples.marks is 'Which inputs are marked and why, as in collector_samples.';
