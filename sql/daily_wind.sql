-- One row for each wind turbine and day.
create or replace view daily_wind as
select
    site, asset, day, energy_kwh, expected_energy_kwh, energy_over_expected, wind_speed_m_s,
    power_coefficient, capacity_factor, availability, coverage, quality, closed
from lake.daily_wind;

comment on view daily_wind is 'One row for each wind turbine and day.';
comment on column daily_wind.site is 'The site''s name in sunlake.yaml.';
comment on column daily_wind.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_wind.day is 'The calendar day in the site''s time zone.';
comment on column daily_wind.energy_kwh is 'Electricity, in kWh.';
comment on column daily_wind.expected_energy_kwh is
    'By its curve, over the samples with a wind speed, in kWh.';
comment on column daily_wind.energy_over_expected is 'The two over the samples that have both.';
comment on column daily_wind.wind_speed_m_s is 'Mean wind speed at the hub, in m/s.';
comment on column daily_wind.power_coefficient is
    'Electricity over the energy of the wind through the rotor.';
comment on column daily_wind.capacity_factor is 'Mean power over its rating.';
comment on column daily_wind.availability is
    'The share of the minutes from 2 m/s above cut-in to cut-out in which it gave power.';
comment on column daily_wind.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_wind.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_wind.closed is 'Whether the day had ended when it was computed.';
