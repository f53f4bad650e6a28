-- One row for each site and minute with a weather reading, beside the sky models.
create or replace view sky_samples as
select
    site,
    day,
    time,
    zenith,
    azimuth,
    solar_time,
    ghi,
    dni,
    dhi,
    temp_air,
    wind_speed,
    extraterrestrial,
    clear_sky_ghi,
    half_sine_ghi,
    clearness_index,
    clear_sky_index,
    quality,
    marks
from lake.sky_samples;

comment on view sky_samples is 'One row for each site and minute with a weather reading, beside the sky models.';
comment on column sky_samples.site is 'The site''s name in sunlake.yaml.';
comment on column sky_samples.day is 'The calendar day in the site''s time zone.';
comment on column sky_samples.time is 'The middle of the minute that the sample stands for.';
comment on column sky_samples.zenith is 'The sun''s zenith angle in degrees, without refraction.';
comment on column sky_samples.azimuth is
    'The sun''s azimuth in degrees, clockwise from true north.';
comment on column sky_samples.solar_time is 'Hours since solar midnight.';
comment on column sky_samples.ghi is 'Measured global horizontal irradiance in W/m2.';
comment on column sky_samples.dni is 'Measured direct normal irradiance in W/m2.';
comment on column sky_samples.dhi is 'Measured diffuse horizontal irradiance in W/m2.';
comment on column sky_samples.temp_air is 'Air temperature in degC.';
comment on column sky_samples.wind_speed is 'Wind speed in m/s.';
comment on column sky_samples.extraterrestrial is
    'Horizontal irradiance above the atmosphere in W/m2.';
comment on column sky_samples.clear_sky_ghi is 'GHI by the site''s clear-sky model in W/m2.';
comment on column sky_samples.half_sine_ghi is
    'GHI by the half-sine model, which peaks at the clear-sky noon, in W/m2.';
comment on column sky_samples.clearness_index is
    'ghi over extraterrestrial. NULL with the sun under 5 degrees.';
comment on column sky_samples.clear_sky_index is
    'ghi over clear_sky_ghi. NULL with the sun under 5 degrees.';
comment on column sky_samples.quality is
    'ok; incomplete when an input is missing; masked when a marked reading was left out; suspect when a validation found the sample odd.';
comment on column sky_samples.marks is
    'Which inputs are marked and why, such as temp_out:out_of_range. The reasons are out_of_range, spike, stuck, interpolated, above_limit, closure, biased, swapped and clipped; only clipped samples stay in the figures. NULL when there is no mark.';
