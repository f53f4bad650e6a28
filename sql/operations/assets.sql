-- One row for each asset and period with unchanged settings, as of the site's last run.
create or replace view assets as
select
    site,
    asset,
    kind,
    valid_from,
    valid_to,
    tilt,
    azimuth,
    area_m2,
    dc_rating_kw,
    settings
from lake.assets;

comment on view assets is 'One row for each asset and period with unchanged settings, as of the site''s last run.';
comment on column assets.site is 'The site''s name in sunlake.yaml.';
comment on column assets.asset is 'The asset''s name in sunlake.yaml.';
comment on column assets.kind is 'As in sunlake.yaml, such as weather, collector or pv.';
comment on column assets.valid_from is 'First day of these settings. NULL for the earliest.';
comment on column assets.valid_to is 'Last day of these settings. NULL for the present ones.';
comment on column assets.tilt is 'Degrees from the horizontal.';
comment on column assets.azimuth is 'Degrees clockwise from true north.';
comment on column assets.area_m2 is 'The collector area that efficiency and curve refer to, in m2.';
comment on column assets.dc_rating_kw is 'The PV array''s nameplate power in kW.';
comment on column assets.settings is 'All of the asset''s settings as JSON.';
