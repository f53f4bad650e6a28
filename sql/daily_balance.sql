-- One row for each asset and day on which its energy was both expected and measured.
create or replace view daily_balance as
select site, asset, day, expected_kwh, measured_kwh
from lake.balances;

comment on view daily_balance is
    'One row for each asset and day with both an expected and a measured energy, over the same samples. daily_losses splits the difference.';
comment on column daily_balance.site is 'The site''s name in sunlake.yaml.';
comment on column daily_balance.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_balance.day is 'The calendar day in the site''s time zone.';
comment on column daily_balance.expected_kwh is 'Heat or AC energy by the model, in kWh.';
comment on column daily_balance.measured_kwh is 'Heat or AC energy as measured, in kWh.';
