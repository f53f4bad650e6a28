-- One row for each PV pump and day.
create or replace view daily_pump as
select
    site, asset, day, irradiation_kwh_m2, energy_kwh, water_m3, hydraulic_kwh,
    performance_ratio, pump_efficiency, m3_per_kwh_m2, pump_hours, coverage, quality, closed
from lake.daily_pump;

comment on view daily_pump is 'One row for each PV pump and day.';
comment on column daily_pump.site is 'The site''s name in sunlake.yaml.';
comment on column daily_pump.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_pump.day is 'The calendar day in the site''s time zone.';
comment on column daily_pump.irradiation_kwh_m2 is
    'Irradiation on its plane over the valid samples, in kWh/m2.';
comment on column daily_pump.energy_kwh is 'Electricity used, in kWh.';
comment on column daily_pump.water_m3 is 'Water pumped, in m3.';
comment on column daily_pump.hydraulic_kwh is 'Work done on the water, in kWh.';
comment on column daily_pump.performance_ratio is 'Electricity over DC rating times irradiation.';
comment on column daily_pump.pump_efficiency is 'Work on the water over electricity.';
comment on column daily_pump.m3_per_kwh_m2 is 'Water over irradiation.';
comment on column daily_pump.pump_hours is 'Hours with water flowing.';
comment on column daily_pump.coverage is
    'Share of the day''s elapsed daylight with valid inputs, 0 to 1.';
comment on column daily_pump.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_pump.closed is 'Whether the day had ended when it was computed.';
