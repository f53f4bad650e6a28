-- One row for each PV array and day.
create or replace view daily_pv as
select
    site,
    asset,
    day,
    irradiation_kwh_m2,
    energy_kwh,
    expected_energy_kwh,
    performance_ratio,
    energy_over_expected,
    irradiation_from,
    energy_from,
    coverage,
    quality,
    closed
from lake.daily_pv;

comment on view daily_pv is 'One row for each PV array and day.';
comment on column daily_pv.site is 'The site''s name in sunlake.yaml.';
comment on column daily_pv.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_pv.day is 'The calendar day in the site''s time zone.';
comment on column daily_pv.irradiation_kwh_m2 is
    'Irradiation on the plane over the valid samples, in kWh/m2.';
comment on column daily_pv.energy_kwh is
    'AC energy in kWh: from the counter where there is one, else integrated power.';
comment on column daily_pv.expected_energy_kwh is
    'AC energy by the PV model, over the samples that have its inputs, in kWh.';
comment on column daily_pv.performance_ratio is
    'Energy over DC rating times irradiation, both over the samples that have both.';
comment on column daily_pv.energy_over_expected is
    'Energy over expected energy, both over the samples that have both.';
comment on column daily_pv.irradiation_from is
    'sensor for an in-plane pyranometer, ghi when transposed from the horizontal.';
comment on column daily_pv.energy_from is 'counter or power.';
comment on column daily_pv.coverage is
    'Share of the day''s elapsed daylight with valid power and irradiance, as far as the asset has sensors for them, 0 to 1. NULL without daylight.';
comment on column daily_pv.quality is
    'ok, or suspect when a validation found the day''s figures odd (see validations) or a clock was wrong (see faults).';
comment on column daily_pv.closed is
    'Whether the day had ended when it was computed. Late readings still change a closed day.';
