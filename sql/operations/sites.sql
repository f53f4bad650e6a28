-- One row for each site, as of its last run.
create or replace view sites as
select
    site,
    latitude,
    longitude,
    elevation_m,
    timezone,
    clear_sky,
    albedo,
    last_reading_at
from lake.sites
left join lake.last_readings using (site);

comment on view sites is 'One row for each site, as of its last run.';
comment on column sites.site is 'The site''s name in sunlake.yaml.';
comment on column sites.latitude is 'Degrees north.';
comment on column sites.longitude is 'Degrees east.';
comment on column sites.elevation_m is 'Height above sea level in m.';
comment on column sites.timezone is 'The zone whose calendar day is the site''s day.';
comment on column sites.clear_sky is 'The clear-sky model in use.';
comment on column sites.albedo is 'Share of light that the ground reflects.';
comment on column sites.last_reading_at is 'The time of the latest reading that the last run saw.';
