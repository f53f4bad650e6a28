-- One row for each collector and year with 20 steady hours: the ISO 9806 curve that fits them,
-- beside the data sheet.
create or replace view collector_fit as
with steady as (
    select
        hours.*,
        if((settings ->> '$.curve.reference') = 'inlet', temp_in, temp_mean) - temp_air as above_air,
        modifier * beam
            + coalesce((settings ->> '$.curve.kd')::double, 1) * (poa_global - beam) as light,
        (settings ->> '$.curve.eta0')::double as eta0,
        (settings ->> '$.curve.a1')::double as a1,
        (settings ->> '$.curve.a2')::double as a2,
        (settings ->> '$.curve.a5')::double as a5
    from lake.collector_hours as hours
    inner join lake.assets
        on hours.site = assets.site and hours.asset = assets.asset
        and hours.day between coalesce(valid_from, hours.day) and coalesce(valid_to, hours.day)
    where running = 1 and abs(warming_k_h) <= 5 and coalesce(most_incidence, 0) <= 60 and not shaded
),

-- y = eta0 - a1 u - a2 v
points as (
    select
        *,
        (heat_w_m2 + coalesce(a5, 0) * warming_k_h / 3600) / light as y,
        above_air / light as u,
        above_air * abs(above_air) / light as v
    from steady
),

moments as (
    select
        site, asset, year(day) as year, count(*) as hours, count(distinct day) as days,
        avg(y) as my, avg(u) as mu, avg(v) as mv,
        var_pop(y) as yy, var_pop(u) as uu, var_pop(v) as vv,
        covar_pop(u, v) as uv, covar_pop(u, y) as uy, covar_pop(v, y) as vy,
        arg_max(eta0, day) as sheet_eta0, arg_max(a1, day) as sheet_a1, arg_max(a2, day) as sheet_a2
    from points
    group by all
    having count(*) >= 20 and count(distinct day) > 3
),

solved as (
    select
        *,
        nullif(greatest(uu * vv - uv * uv, 1e-9 * uu * vv), 1e-9 * uu * vv) as spread,
        (uv * vy - vv * uy) / spread as a1,
        (uv * uy - uu * vy) / spread as a2,
        -- A day's hours share their errors, so the days are counted and not the hours.
        greatest(yy + a1 * uy + a2 * vy, 0) / (days - 3) as variance,
        lake.student_95(days - 3) as student
    from moments
)

select
    site, asset, year, hours, days,
    my + a1 * mu + a2 * mv as eta0,
    student * sqrt(variance * (1 + (mu * mu * vv - 2 * mu * mv * uv + mv * mv * uu) / spread))
        as eta0_margin,
    a1,
    student * sqrt(variance * vv / spread) as a1_margin,
    a2,
    student * sqrt(variance * uu / spread) as a2_margin,
    sheet_eta0, sheet_a1, sheet_a2
from solved;

comment on view collector_fit is
    'One row for each collector and year with 20 steady hours: the ISO 9806 curve that fits them, beside the data sheet.';
comment on column collector_fit.site is 'The site''s name in sunlake.yaml.';
comment on column collector_fit.asset is 'The asset''s name in sunlake.yaml.';
comment on column collector_fit.year is 'The calendar year.';
comment on column collector_fit.hours is
    'Unshaded hours of unbroken running, in 300 W/m2 or more within 60 degrees of the normal.';
comment on column collector_fit.days is 'The days on which they fall.';
comment on column collector_fit.eta0 is 'Fitted peak efficiency.';
comment on column collector_fit.eta0_margin is
    'Half of its 95 % confidence interval. Sensor errors are not in it.';
comment on column collector_fit.a1 is 'Fitted loss coefficient, in W/(m2 K).';
comment on column collector_fit.a1_margin is
    'Half of its 95 % confidence interval. It is wide if the field always works at one temperature.';
comment on column collector_fit.a2 is 'Fitted second-order loss coefficient, in W/(m2 K2).';
comment on column collector_fit.a2_margin is 'Half of its 95 % confidence interval.';
comment on column collector_fit.sheet_eta0 is 'The data sheet''s eta0.';
comment on column collector_fit.sheet_a1 is 'The data sheet''s a1.';
comment on column collector_fit.sheet_a2 is 'The data sheet''s a2.';
