-- A collector's bright hours, each with the data sheet that held on its day. The settings are taken
-- apart before the join, since doing so for every hour is slow.
create or replace view lake.hours_with_curve as
select hours.*, sheets.* exclude (site, asset, valid_from, valid_to)
from lake.collector_hours as hours
inner join (
    select
        site, asset, valid_from, valid_to,
        coalesce((settings ->> '$.concentration')::double, 1) as concentration,
        (settings ->> '$.concentrator') is not null as mirrors,
        settings ->> '$.curve.reference' as reference,
        (settings ->> '$.curve.eta0')::double as eta0,
        (settings ->> '$.curve.kd')::double as kd,
        (settings ->> '$.curve.a0')::double as a0,
        (settings ->> '$.curve.a1')::double as a1,
        (settings ->> '$.curve.a2')::double as a2,
        (settings ->> '$.curve.a5')::double as a5,
        (settings ->> '$.curve.a8')::double as a8
    from lake.assets
) as sheets
    on hours.site = sheets.site and hours.asset = sheets.asset
    and hours.day between coalesce(valid_from, date '0001-01-01') and coalesce(valid_to, date '9999-12-31');
