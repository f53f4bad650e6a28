-- One row for each building, greenhouse, cold store or silo and day.
create or replace view daily_climate as
select
    site, asset, day, hours_in_band, cold_degree_hours, hot_degree_hours, longest_excursion_h,
    temp_min_c, temp_mean_c, temp_max_c, swing_k, damping, probe_spread_k,
    humidity_hours_in_band, cooling_hours_offered, cooling_hours_missed, night_cooling_kwh,
    wet_bulb_effectiveness, aux_kwh, solar_fraction, pond_cooling_w_m2, clear_night_w_m2,
    coverage, quality, closed
from lake.daily_climate;

comment on view daily_climate is
    'One row for each building, greenhouse, cold store or silo and day.';
comment on column daily_climate.site is 'The site''s name in sunlake.yaml.';
comment on column daily_climate.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_climate.day is 'The calendar day in the site''s time zone.';
comment on column daily_climate.hours_in_band is
    'Hours with every probe within the temperature band.';
comment on column daily_climate.cold_degree_hours is
    'Kelvin hours under the band, at the coldest probe.';
comment on column daily_climate.hot_degree_hours is
    'Kelvin hours above the band, at the warmest probe.';
comment on column daily_climate.longest_excursion_h is
    'The day''s longest unbroken time outside the band, in hours.';
comment on column daily_climate.temp_min_c is 'Lowest reading of any probe, in degC.';
comment on column daily_climate.temp_mean_c is 'Mean of the probes, in degC.';
comment on column daily_climate.temp_max_c is 'Highest reading of any probe, in degC.';
comment on column daily_climate.swing_k is
    'Highest minus lowest mean of the probes, in K. NULL with under 20 hours of readings.';
comment on column daily_climate.damping is
    'Swing inside over swing outside. NULL if that is under 2 K.';
comment on column daily_climate.probe_spread_k is
    'The greatest difference between its probes, in K.';
comment on column daily_climate.humidity_hours_in_band is 'Hours within the humidity band.';
comment on column daily_climate.cooling_hours_offered is
    'Hours in which it was within 1 K of the band''s top or above, and opening would have cooled it.';
comment on column daily_climate.cooling_hours_missed is 'Those of them in which it stayed shut.';
comment on column daily_climate.night_cooling_kwh is
    'Heat that the airflow carried off while the sun was down, in kWh.';
comment on column daily_climate.wet_bulb_effectiveness is
    'How far the supply air was cooled, as a share of the way from the outdoor air to its wet bulb.';
comment on column daily_climate.aux_kwh is 'Auxiliary heat, in kWh.';
comment on column daily_climate.solar_fraction is
    '1 minus auxiliary heat over what loss_w_k needs to hold the band''s low end. Internal gains count as the sun''s.';
comment on column daily_climate.pond_cooling_w_m2 is
    'Mean heat that the open pond shed at night, by its fall in temperature, in W/m2.';
comment on column daily_climate.clear_night_w_m2 is
    'What convection and a clear sky would take from it then, in W/m2.';
comment on column daily_climate.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_climate.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_climate.closed is 'Whether the day had ended when it was computed.';
