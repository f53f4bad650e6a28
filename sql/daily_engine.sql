-- One row for each solar engine and day.
create or replace view daily_engine as
select
    site, asset, day, irradiation_kwh_m2, energy_kwh, heat_kwh, efficiency, carnot_efficiency,
    share_of_carnot, solar_efficiency, running_hours, coverage, quality, closed
from lake.daily_engine;

comment on view daily_engine is 'One row for each solar engine and day.';
comment on column daily_engine.site is 'The site''s name in sunlake.yaml.';
comment on column daily_engine.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_engine.day is 'The calendar day in the site''s time zone.';
comment on column daily_engine.irradiation_kwh_m2 is
    'Irradiation on its collector or mirrors over the valid samples, in kWh/m2.';
comment on column daily_engine.energy_kwh is 'Electricity, in kWh.';
comment on column daily_engine.heat_kwh is 'Heat taken in, in kWh.';
comment on column daily_engine.efficiency is 'Electricity over heat.';
comment on column daily_engine.carnot_efficiency is 'Carnot''s limit, weighted by the heat.';
comment on column daily_engine.share_of_carnot is 'Electricity over what Carnot''s limit allows.';
comment on column daily_engine.solar_efficiency is 'Electricity over irradiation times area.';
comment on column daily_engine.running_hours is 'Hours with power.';
comment on column daily_engine.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_engine.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_engine.closed is 'Whether the day had ended when it was computed.';
