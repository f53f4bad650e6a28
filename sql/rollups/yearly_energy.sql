-- One row for each asset of daily_energy and year.
create or replace view yearly_energy as
select
    site, asset, year(day) as year, kind,
    count(energy_kwh) as days,
    sum(energy_kwh) as energy_kwh,
    sum(irradiation_kwh_m2) as irradiation_kwh_m2,
    sum(measured_kwh) / nullif(greatest(sum(expected_kwh), 0), 0) as energy_over_expected,
    avg(coverage) as coverage
from daily_energy
group by all;

comment on view yearly_energy is 'One row for each asset of daily_energy and year.';
comment on column yearly_energy.site is 'The site''s name in sunlake.yaml.';
comment on column yearly_energy.asset is 'The asset''s name in sunlake.yaml.';
comment on column yearly_energy.year is 'The calendar year.';
comment on column yearly_energy.kind is 'collector or pv.';
comment on column yearly_energy.days is 'The days that have an energy figure.';
comment on column yearly_energy.energy_kwh is
    'Heat or AC energy over those days, in kWh. Gaps are not filled.';
comment on column yearly_energy.irradiation_kwh_m2 is
    'Irradiation on the plane as far as it was observed, in kWh/m2.';
comment on column yearly_energy.energy_over_expected is
    'Measured over expected energy, over the samples that have both.';
comment on column yearly_energy.coverage is 'The mean of the daily coverage.';
