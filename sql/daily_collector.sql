-- One row for each collector and day.
create or replace view daily_collector as
select
    site,
    asset,
    day,
    irradiation_kwh_m2,
    heat_kwh,
    expected_heat_kwh,
    efficiency,
    heat_over_expected,
    pump_hours,
    irradiation_from,
    coverage,
    quality,
    closed
from lake.daily_collector;

comment on view daily_collector is 'One row for each collector and day.';
comment on column daily_collector.site is 'The site''s name in sunlake.yaml.';
comment on column daily_collector.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_collector.day is 'The calendar day in the site''s time zone.';
comment on column daily_collector.irradiation_kwh_m2 is
    'Irradiation on the plane over the valid samples, in kWh/m2. For a concentrator, the part that it can use.';
comment on column daily_collector.heat_kwh is
    'Net useful heat over the valid samples, in kWh. Negative heat is kept, unless the figure is an energy counter''s.';
comment on column daily_collector.expected_heat_kwh is
    'Heat by the collector curve, over the samples that have its inputs, in kWh.';
comment on column daily_collector.efficiency is
    'Heat over irradiation times area, both over the samples that have both.';
comment on column daily_collector.heat_over_expected is
    'Heat over expected heat, both over the samples that have both.';
comment on column daily_collector.pump_hours is 'Hours with fluid moving.';
comment on column daily_collector.irradiation_from is
    'sensor for an in-plane pyranometer, ghi when transposed from the horizontal, beam for a concentrator.';
comment on column daily_collector.coverage is
    'Share of the day''s elapsed daylight with valid heat and irradiance, as far as the asset has sensors for them, 0 to 1. NULL without daylight.';
comment on column daily_collector.quality is
    'ok, or suspect when a validation found the day''s figures odd (see validations) or a clock was wrong (see faults).';
comment on column daily_collector.closed is
    'Whether the day had ended when it was computed. Late readings still change a closed day.';
