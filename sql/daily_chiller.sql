-- One row for each absorption chiller and day.
create or replace view daily_chiller as
select
    site, asset, day, generator_kwh, chilled_kwh, rejected_kwh, electricity_kwh, cop,
    solar_share, balance_residual, running_hours, hot_enough_hours, generator_temp_c, coverage,
    quality, closed
from lake.daily_chiller;

comment on view daily_chiller is 'One row for each absorption chiller and day.';
comment on column daily_chiller.site is 'The site''s name in sunlake.yaml.';
comment on column daily_chiller.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_chiller.day is 'The calendar day in the site''s time zone.';
comment on column daily_chiller.generator_kwh is 'Heat to the generator, in kWh.';
comment on column daily_chiller.chilled_kwh is 'Cooling delivered, in kWh.';
comment on column daily_chiller.rejected_kwh is 'Heat given to the cooling water, in kWh.';
comment on column daily_chiller.electricity_kwh is 'Electricity used, in kWh.';
comment on column daily_chiller.cop is 'Cooling over generator heat.';
comment on column daily_chiller.solar_share is '1 minus auxiliary heat over generator heat.';
comment on column daily_chiller.balance_residual is
    'Cooling plus generator heat, over rejected heat, minus 1. Beyond 0.1 a meter is wrong.';
comment on column daily_chiller.running_hours is 'Hours in which the generator took heat.';
comment on column daily_chiller.hot_enough_hours is 'Those with its inlet at generator_c or above.';
comment on column daily_chiller.generator_temp_c is 'Mean inlet temperature while it ran, in degC.';
comment on column daily_chiller.coverage is
    'Share of the elapsed day, night included, with valid inputs, 0 to 1.';
comment on column daily_chiller.quality is
    'ok, or suspect when a validation found the day''s figures odd or a clock was wrong.';
comment on column daily_chiller.closed is 'Whether the day had ended when it was computed.';
