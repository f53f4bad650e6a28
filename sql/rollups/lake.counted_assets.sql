-- The assets that count in their site's energy balance under the present settings.
create or replace view lake.counted_assets as
select distinct site, asset from lake.counted_flows where last_day = date '9999-12-31';
