-- One row for each fixed asset with three clear days under its latest settings: the direction that
-- their shape implies.
create or replace view orientation as
with days as (
    select
        days.*,
        assets.tilt as set_tilt,
        coalesce(assets.azimuth, if(assets.tilt = 0, 180, null)) as set_azimuth,
        sin(radians(days.tilt)) * sin(radians(days.azimuth)) as to_east,
        sin(radians(days.tilt)) * cos(radians(days.azimuth)) as to_north
    from lake.orientations as days
    inner join lake.assets using (site, asset)
    where valid_to is null and day >= coalesce(valid_from, day)
),

inferred as (
    select
        site, asset, set_tilt, set_azimuth,
        count(*) as clear_days,
        median(tilt) as tilt,
        (degrees(atan2(median(to_east), median(to_north))) + 360) % 360 as azimuth
    from days
    group by all
    having count(*) >= 3
)

select
    site, asset, clear_days, tilt, azimuth, set_tilt, set_azimuth,
    degrees(acos(0.9999999999 * (
        cos(radians(tilt)) * cos(radians(set_tilt))
        + sin(radians(tilt)) * sin(radians(set_tilt)) * cos(radians(azimuth - set_azimuth))
    ))) as degrees_apart,
    degrees_apart > 15 as disagrees,
    tilt as inferred_tilt,
    azimuth as inferred_azimuth
from inferred;

comment on view orientation is
    'One row for each fixed asset with three clear days under its latest settings: the direction that their shape implies.';
comment on column orientation.site is 'The site''s name in sunlake.yaml.';
comment on column orientation.asset is 'The asset''s name in sunlake.yaml.';
comment on column orientation.clear_days is
    'The days that went into it. Those within about four weeks of an equinox cannot tell.';
comment on column orientation.tilt is
    'The same as inferred_tilt. The tilt of the assets view is set_tilt here.';
comment on column orientation.azimuth is
    'The same as inferred_azimuth. The azimuth of the assets view is set_azimuth here.';
comment on column orientation.inferred_tilt is
    'The median of the days'' best tilts, by the PV power or by a collector''s pyranometer.';
comment on column orientation.inferred_azimuth is 'Likewise, clockwise from north.';
comment on column orientation.set_tilt is 'The tilt in sunlake.yaml.';
comment on column orientation.set_azimuth is 'The azimuth in sunlake.yaml.';
comment on column orientation.degrees_apart is
    'The angle between the two directions. NULL if none is set.';
comment on column orientation.disagrees is
    'Whether that is over 15 degrees, which is more than the method errs.';
