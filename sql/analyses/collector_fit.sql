-- One row for each collector and year with 20 steady hours: the ISO 9806 curve that fits them,
-- beside the data sheet.
create or replace view collector_fit as
-- y = eta0 - a1 u - a2 v. The hours of a spoilt day get NULL, which the moments skip.
with points as (
    select
        *,
        if(spoilt, null, efficiency) as y,
        if(spoilt, null, above_air / light) as u,
        u * abs(above_air) as v
    from lake.steady_hours
),

moments as (
    select
        site, asset, year(day) as year,
        count(*) filter (not spoilt) as hours,
        count(distinct day) filter (not spoilt) as days,
        count(distinct day) filter (spoilt) as days_left_out,
        -- A few stray hours do not widen the range.
        quantile_cont(above_air, 0.95) filter (not spoilt)
            - quantile_cont(above_air, 0.05) filter (not spoilt) as range_k,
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
        hours >= 20 and days > 3 as enough,
        if(enough and uu * vv - uv * uv > 1e-9 * uu * vv, uu * vv - uv * uv, null) as spread,
        (uv * vy - vv * uy) / spread as a1,
        (uv * uy - uu * vy) / spread as a2,
        -- A day's hours share their errors, so the days are counted and not the hours.
        greatest(yy + a1 * uy + a2 * vy, 0) / (days - 3) as variance,
        lake.student_95(days - 3) as student
    from moments
),

fitted as (
    select
        *,
        my + a1 * mu + a2 * mv as eta0,
        student * sqrt(variance * (1 + (mu * mu * vv - 2 * mu * mv * uv + mv * mv * uu) / spread))
            as eta0_margin,
        student * sqrt(variance * vv / spread) as a1_margin,
        student * sqrt(variance * uu / spread) as a2_margin
    from solved
),

judged as (
    select
        *,
        nullif(concat_ws(
            ' ',
            if(not enough, 'Too few hours are left without the suspect and faulty days.', null),
            -- Over 10 K a flat plate's efficiency changes by about 0.04 (3.5 W/(m2 K) in 800 W/m2).
            -- A field's sensors err by as much, so less than that shows no slope.
            if(
                enough and (range_k < 10 or spread is null),
                format(
                    'The fluid''s temperature above the air varied by only {:.0f} K, too little to'
                    || ' tell optical from thermal losses.', range_k
                ),
                null
            ),
            -- No collector gives more than the light, or gains heat by being hot. A bare absorber
            -- in wind loses about 25 W/(m2 K), and even sparse tubes convert a fifth of the light.
            if(
                eta0 not between 0.2 and 1 or a1 > 30 or a1 + a1_margin < 0 or a2 + a2_margin < 0,
                'No real collector has such coefficients. Check the sensors and the area.',
                null
            ),
            -- With these margins a sound flat plate (0.75 and 3.5) cannot be told from one that
            -- has lost a fifteenth of its gain, or loses half as much heat again.
            if(
                eta0_margin > 0.05 or a1_margin > greatest(1.75, a1 / 2),
                'The margins are too wide to compare the curve with a data sheet.',
                null
            )
        ), '') as doubt
    from fitted
)

select
    site, asset, year, hours, days, eta0, eta0_margin, a1, a1_margin, a2, a2_margin,
    sheet_eta0, sheet_a1, sheet_a2, days_left_out, doubt is null as trusted, doubt
from judged;

comment on view collector_fit is
    'One row for each collector and year with 20 steady hours: the ISO 9806 curve that fits them, beside the data sheet.';
comment on column collector_fit.site is 'The site''s name in sunlake.yaml.';
comment on column collector_fit.asset is 'The asset''s name in sunlake.yaml.';
comment on column collector_fit.year is 'The calendar year.';
comment on column collector_fit.hours is
    'Unshaded hours of unbroken running, in 300 W/m2 or more within 60 degrees of the normal.';
comment on column collector_fit.days is 'The days on which they fall. Neither counts the days left out.';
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
comment on column collector_fit.days_left_out is
    'The days with steady hours that were left out, as suspect or for a fault of the loop or its sensors.';
comment on column collector_fit.trusted is 'Whether the coefficients can be relied on.';
comment on column collector_fit.doubt is 'Why they cannot, in plain words. NULL when they can.';
