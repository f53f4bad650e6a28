-- One row for each asset of any kind and day.
create or replace view daily_coverage as
select site, asset, day, coverage, quality
from lake.days_of_all_kinds;

comment on view daily_coverage is 'One row for each asset of any kind and day.';
comment on column daily_coverage.site is 'The site''s name in sunlake.yaml.';
comment on column daily_coverage.asset is 'The asset''s name in sunlake.yaml.';
comment on column daily_coverage.day is 'The calendar day in the site''s time zone.';
comment on column daily_coverage.coverage is 'As in the daily view of its kind, 0 to 1.';
comment on column daily_coverage.quality is 'As in the daily view of its kind: ok, partial or suspect.';
