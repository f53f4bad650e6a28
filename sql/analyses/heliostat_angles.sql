-- One row for each heliostat in a tower's settings, and each minute of sun with a weather reading.
create or replace view heliostat_angles as
with mirrors as (
    select
        site, asset, valid_from, valid_to,
        (settings ->> '$.concentrator.receiver_height_m')::double as height,
        unnest((settings -> '$.concentrator.heliostats')::double[][]) as place
    from lake.assets
),

-- The mirror's normal is the sum of the unit vectors to the sun and to the receiver.
normals as (
    select
        site, mirrors.asset, day, time, place[1] as east_m, place[2] as north_m,
        sqrt(east_m ^ 2 + north_m ^ 2 + height ^ 2) as distance,
        cos(radians(zenith)) + height / distance as up,
        sin(radians(zenith)) * sin(radians(azimuth)) - east_m / distance as east,
        sin(radians(zenith)) * cos(radians(azimuth)) - north_m / distance as north,
        sqrt(up ^ 2 + east ^ 2 + north ^ 2) as size
    from mirrors
    inner join lake.sky_samples using (site)
    where zenith < 90 and day between coalesce(valid_from, day) and coalesce(valid_to, day)
)

select
    site, asset, day, time, east_m, north_m,
    degrees(asin(least(up / size, 1))) as altitude,
    (degrees(atan2(east, north)) + 360) % 360 as azimuth,
    degrees(acos(least(size / 2, 1))) as incidence
from normals;

comment on view heliostat_angles is
    'One row for each heliostat in a tower''s settings, and each minute of sun with a weather reading.';
comment on column heliostat_angles.site is 'The site''s name in sunlake.yaml.';
comment on column heliostat_angles.asset is 'The asset''s name in sunlake.yaml.';
comment on column heliostat_angles.day is 'The calendar day in the site''s time zone.';
comment on column heliostat_angles.time is 'The middle of the minute.';
comment on column heliostat_angles.east_m is 'How far east of the tower it stands, in m.';
comment on column heliostat_angles.north_m is 'How far north of the tower it stands, in m.';
comment on column heliostat_angles.altitude is 'Where its normal should point: degrees above the horizon.';
comment on column heliostat_angles.azimuth is 'Where its normal should point: degrees clockwise from true north.';
comment on column heliostat_angles.incidence is 'The angle between the sun and that normal, in degrees.';
