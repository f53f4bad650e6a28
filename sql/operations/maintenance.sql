-- One row for each period of maintenance, from the settings or from the dashboard.
create or replace view maintenance as
with undone as (
    select site, undoes as id from lake.decisions where action = 'undo'
)

select
    site, asset, started_at, ended_at, note, relearn,
    'settings' as declared_in, null::varchar as id, null::timestamptz as declared_at
from lake.maintenance_settings
union all
select site, asset, started_at, ended_at, note, relearn, 'dashboard', id, decided_at
from lake.decisions
anti join undone using (site, id)
where action = 'maintenance';

comment on view maintenance is
    'One row for each period of maintenance: those in sunlake.yaml at the site''s last run, and those declared on the dashboard and not withdrawn.';
comment on column maintenance.site is 'The site''s name in sunlake.yaml.';
comment on column maintenance.asset is 'The asset''s name in sunlake.yaml. NULL for the whole site.';
comment on column maintenance.started_at is 'When the period begins.';
comment on column maintenance.ended_at is 'When it ends. A whole day ends at the next local midnight.';
comment on column maintenance.note is 'What the person wrote. NULL if nothing.';
comment on column maintenance.relearn is 'Whether the baselines start anew after it.';
comment on column maintenance.declared_in is 'settings or dashboard.';
comment on column maintenance.id is 'The declaration''s id. NULL for one from the settings.';
comment on column maintenance.declared_at is 'When it was declared. NULL for one from the settings.';
