-- One row for each asset, day and cause of lost energy.
create or replace view daily_losses as
with blamed as (
    select losses.*
    from lake.losses
    left join (select site, id as fault_id, decision from lake.faults) using (site, fault_id)
    where decision is distinct from 'not_a_fault'
),

explained as (
    select site, asset, day, sum(lost_kwh) as lost_kwh
    from blamed
    group by all
),

causes as (
    select site, asset, day, cause, lost_kwh, fault_id
    from blamed
    union all
    select
        site,
        asset,
        day,
        'unexplained' as cause,
        balances.expected_kwh - balances.measured_kwh - coalesce(explained.lost_kwh, 0) as lost_kwh,
        null as fault_id
    from lake.balances
    left join explained using (site, asset, day)
)

select causes.*, lost_kwh * per_kwh as lost_money, currency
from causes
left join lake.assets
    on causes.site = assets.site and causes.asset = assets.asset
    and day between coalesce(valid_from, date '0001-01-01') and coalesce(valid_to, date '9999-12-31')
left join lake.loss_prices as prices
    on causes.site = prices.site and assets.priced_as = prices.priced_as
    and day between first_day and last_day
where part_of is null;

comment on view daily_losses is
    'One row for each asset, day and cause. A day''s rows add up to expected minus measured energy, over the samples that have both. An asset that is part_of another is left out.';
comment on column daily_losses.site is 'The site''s name in sunlake.yaml.';
comment on column daily_losses.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_losses.day is 'The calendar day in the site''s time zone.';
comment on column daily_losses.cause is
    'A kind of fault, maintenance, or unexplained for the rest, which includes what a person has called not a fault. A day without an expected energy has no unexplained row. Where the irradiation is fetched, unexplained includes its error.';
comment on column daily_losses.lost_kwh is
    'Energy lost, in kWh. Negative where the asset gave more than the model expects.';
comment on column daily_losses.fault_id is
    'The episode in the faults view. NULL for maintenance and unexplained.';
comment on column daily_losses.lost_money is
    'What that energy was worth at the day''s tariff. NULL without a price.';
comment on column daily_losses.currency is 'The tariff''s currency, such as EUR.';
