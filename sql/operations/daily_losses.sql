-- One row for each asset, day and cause of lost energy.
create or replace view daily_losses as
with explained as (
    select site, asset, day, sum(lost_kwh) as lost_kwh
    from lake.losses
    group by all
)

select site, asset, day, cause, lost_kwh, fault_id
from lake.losses
union all
select
    site,
    asset,
    day,
    'unexplained' as cause,
    balances.expected_kwh - balances.measured_kwh - coalesce(explained.lost_kwh, 0) as lost_kwh,
    null as fault_id
from lake.balances
left join explained using (site, asset, day);

comment on view daily_losses is
    'One row for each asset, day and cause. A day''s rows add up to expected minus measured energy, over the samples that have both.';
comment on column daily_losses.site is 'The site''s name in sunlake.yaml.';
comment on column daily_losses.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_losses.day is 'The calendar day in the site''s time zone.';
comment on column daily_losses.cause is
    'A kind of fault, maintenance, or unexplained for the rest. A day without an expected energy has no unexplained row.';
comment on column daily_losses.lost_kwh is
    'Energy lost, in kWh. Negative where the asset gave more than the model expects.';
comment on column daily_losses.fault_id is
    'The episode in the faults view. NULL for maintenance and unexplained.';
