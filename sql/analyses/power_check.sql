-- One row for each collector, formula and hour that is valid under ISO 24194.
create or replace view power_check as
select
    site, asset, day, formula, hour_end, measured_w_m2, estimated_w_m2, quality, running,
    quality is distinct from 'suspect' as counted
from lake.power_check_hours
left join (select site, asset, day, quality from lake.daily_collector) using (site, asset, day)
where unmet is null and estimated_w_m2 is not null;

comment on view power_check is
    'One row for each collector, formula and hour that is valid under ISO 24194.';
comment on column power_check.site is 'The site''s name in sunlake.yaml.';
comment on column power_check.asset is 'The asset''s name in sunlake.yaml.';
comment on column power_check.day is 'The calendar day in the site''s time zone.';
comment on column power_check.formula is
    '1 on global irradiance, 2 on beam and diffuse, 3 for concentrators on beam alone.';
comment on column power_check.hour_end is 'The end of the hour.';
comment on column power_check.measured_w_m2 is 'Mean heat for each m2 of area_m2, in W/m2.';
comment on column power_check.estimated_w_m2 is
    'The data sheet''s, without the standard''s safety factor, in W/m2.';
comment on column power_check.quality is
    'The day''s quality in daily_collector. The hour itself is whole and has no doubted reading, but on a suspect day its sensors may still be wrong.';
comment on column power_check.running is 'The share of the hour in which fluid moved.';
comment on column power_check.counted is
    'Whether the hour counts in power_check_verdict. Those of a suspect day do not.';
