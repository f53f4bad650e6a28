-- One row for each collector, formula and hour that is valid under ISO 24194.
create or replace view power_check as
with steady as (
    select
        hours.*,
        temp_mean - temp_air as above_air,
        coalesce((settings ->> '$.concentration')::double, 1) as concentration,
        (settings ->> '$.concentrator') is not null as mirrors,
        (settings ->> '$.curve.eta0')::double as eta0,
        (settings ->> '$.curve.kd')::double as kd,
        (settings ->> '$.curve.a1')::double as a1,
        (settings ->> '$.curve.a2')::double as a2,
        (settings ->> '$.curve.a5')::double as a5,
        (settings ->> '$.curve.a8')::double as a8
    from lake.collector_hours as hours
    inner join lake.assets
        on hours.site = assets.site and hours.asset = assets.asset
        and hours.day between coalesce(valid_from, hours.day) and coalesce(valid_to, hours.day)
    where (settings ->> '$.curve.reference') = 'mean'
        and coalesce((settings ->> '$.curve.a0')::double, 0) = 0
        and temp_air >= 5
        and coalesce(wind_speed, 0) <= 10
        and abs(warming_k_h) <= 5
        and most_incidence <= 80
        and not shaded
),

estimates as (
    select
        *,
        case
            when formula = 1 and concentration = 1 and not mirrors and poa_global >= 800
                then eta0 * (0.85 * modifier + 0.15 * kd) * poa_global - a2 * above_air ^ 2
            when not beam_measured or beam < 600 then null
            when formula = 2 and concentration < 20
                then eta0 * (modifier * beam + kd * (poa_global - beam)) - a2 * above_air ^ 2
            when formula = 3 and concentration >= 20 and a8 > 0
                then eta0 * modifier * beam - a8 * above_air ^ 4
        end - a1 * above_air - a5 * warming_k_h / 3600 as estimated_w_m2
    from steady
    cross join (values (1), (2), (3)) as formulas (formula)
)

select site, asset, day, formula, hour_end, heat_w_m2 as measured_w_m2, estimated_w_m2, quality
from estimates
left join (select site, asset, day, quality from lake.daily_collector) using (site, asset, day)
where estimated_w_m2 is not null;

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
