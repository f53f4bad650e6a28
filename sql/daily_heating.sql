-- One row for each water heater or space heating and day.
create or replace view daily_heating as
select
    site, asset, day, irradiation_kwh_m2, solar_kwh, load_kwh, aux_kwh, design_load_kwh,
    solar_fraction, solar_share, efficiency, tank_cooling_per_h, tank_loss_w_k, tank_loss_kwh,
    coverage, quality, closed
from lake.daily_heating;

comment on view daily_heating is 'One row for each water heater or space heating and day.';
comment on column daily_heating.site is 'The site''s name in sunlake.yaml.';
comment on column daily_heating.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_heating.day is 'The calendar day in the site''s time zone.';
comment on column daily_heating.irradiation_kwh_m2 is
    'Irradiation on its collector over the valid samples, in kWh/m2.';
comment on column daily_heating.solar_kwh is
    'The sun''s heat, in kWh: the collector''s, or from the tank''s temperature rise, which is net of the tank''s loss by day.';
comment on column daily_heating.load_kwh is 'Heat delivered, in kWh.';
comment on column daily_heating.aux_kwh is 'Auxiliary heat, in kWh.';
comment on column daily_heating.design_load_kwh is
    'The load by the demand settings and the day''s mean air temperature, in kWh.';
comment on column daily_heating.solar_fraction is
    '1 minus auxiliary heat over load. The tank''s losses can take it below 0.';
comment on column daily_heating.solar_share is
    'The sun''s heat over that and the auxiliary heat together.';
comment on column daily_heating.efficiency is
    'For a thermosiphon or integral heater: the sun''s heat over irradiation times area.';
comment on column daily_heating.tank_cooling_per_h is
    'The share of its excess over its surroundings that the tank lost an hour, at rest before dawn. NULL with under two such hours.';
comment on column daily_heating.tank_loss_w_k is
    'That rate times the tank''s heat capacity, in W/K.';
comment on column daily_heating.tank_loss_kwh is
    'That coefficient over the day''s temperatures, in kWh.';
comment on column daily_heating.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_heating.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_heating.closed is 'Whether the day had ended when it was computed.';
