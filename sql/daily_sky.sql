-- One row for each site and day.
create or replace view daily_sky as
select
    site,
    day,
    ghi_kwh_m2,
    extraterrestrial_kwh_m2,
    clear_sky_kwh_m2,
    half_sine_kwh_m2,
    clearness_index,
    clear_sky_index,
    half_sine_nrmse,
    sunshine_hours,
    sky,
    coverage,
    quality,
    closed
from lake.daily_sky;

comment on view daily_sky is 'One row for each site and day.';
comment on column daily_sky.site is 'The site''s name in sunlake.yaml.';
comment on column daily_sky.day is 'The calendar day in the site''s time zone.';
comment on column daily_sky.ghi_kwh_m2 is
    'Measured horizontal irradiation over the valid samples, in kWh/m2.';
comment on column daily_sky.extraterrestrial_kwh_m2 is
    'Horizontal irradiation above the atmosphere for the whole day, in kWh/m2.';
comment on column daily_sky.clear_sky_kwh_m2 is
    'Irradiation by the site''s clear-sky model for the whole day, in kWh/m2.';
comment on column daily_sky.half_sine_kwh_m2 is
    'Irradiation by a half sine that peaks at the clear-sky noon, for the whole day, in kWh/m2.';
comment on column daily_sky.clearness_index is
    'Measured over extraterrestrial irradiation, both over the valid samples.';
comment on column daily_sky.clear_sky_index is
    'Measured over clear-sky irradiation, both over the valid samples. Often above 1 on a clear day.';
comment on column daily_sky.half_sine_nrmse is
    'RMS distance of GHI from the half sine fitted to the day, over mean daylight GHI. NULL under half coverage.';
comment on column daily_sky.sunshine_hours is
    'Hours with more than 120 W/m2 of direct normal irradiance, measured or derived from GHI.';
comment on column daily_sky.sky is 'clear, variable or overcast. NULL under half coverage.';
comment on column daily_sky.coverage is
    'Share of the day''s elapsed daylight with valid GHI, 0 to 1. NULL without daylight.';
comment on column daily_sky.quality is
    'ok, or suspect when a validation found the day''s figures odd (see validations) or a clock was wrong (see faults).';
comment on column daily_sky.closed is
    'Whether the day had ended when it was computed. Late readings still change a closed day.';
