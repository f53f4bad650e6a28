-- One row for each collector, PV array, engine or wind turbine and day, in the same columns.
create or replace view daily_energy as
with days as (
    select site, asset, day, 'collector' as kind, heat_kwh as energy_kwh, irradiation_kwh_m2, coverage
    from lake.daily_collector
    union all
    select site, asset, day, 'pv', energy_kwh, irradiation_kwh_m2, coverage
    from lake.daily_pv
    union all
    select site, asset, day, 'engine', energy_kwh, irradiation_kwh_m2, coverage
    from lake.daily_engine
    union all
    select site, asset, day, 'wind_turbine', energy_kwh, null, coverage
    from lake.daily_wind
)

select days.*, expected_kwh, measured_kwh
from days
left join lake.balances using (site, asset, day);

comment on view daily_energy is
    'One row for each collector, PV array, engine or wind turbine and day, in the same columns.';
comment on column daily_energy.site is 'The site''s name in sunlake.yaml.';
comment on column daily_energy.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_energy.day is 'The calendar day in the site''s time zone.';
comment on column daily_energy.kind is 'collector, pv, engine or wind_turbine.';
comment on column daily_energy.energy_kwh is 'Heat or AC energy, in kWh.';
comment on column daily_energy.irradiation_kwh_m2 is 'Irradiation on the plane, in kWh/m2.';
comment on column daily_energy.coverage is 'As in the daily view of its kind, 0 to 1.';
comment on column daily_energy.expected_kwh is
    'By the model, over the samples that also have a measurement, in kWh.';
comment on column daily_energy.measured_kwh is 'As measured, over those same samples, in kWh.';
