-- One row for each asset with four months in monthly_performance: how fast its ratio changes.
create or replace view performance_trend as
with months as (
    select
        *,
        epoch(month) / 31557600 as years,
        if(lag(month) over same_month = month - interval 1 year, ratio - lag(ratio) over same_month, null)
            as in_a_year
    from monthly_performance
    window same_month as (partition by site, asset, month(month) order by month)
),

lines as (
    select
        site, asset, min(month) as first_month, max(month) as last_month, count(*) as months,
        regr_slope(ratio, years) as change_a_year,
        lake.student_95(count(*) - 2) * sqrt(
            greatest(regr_syy(ratio, years) / regr_sxx(ratio, years) - regr_slope(ratio, years) ^ 2, 0)
            / (count(*) - 2)
        ) as margin,
        median(in_a_year) as year_on_year,
        sum(partial_days)::bigint as partial_days,
        sum(days_left_out)::bigint as days_left_out,
        any_value(basis) as basis,
        count(in_a_year) as month_pairs,
        -- The standard error of a median is sqrt(pi / 2) times that of a mean.
        if(
            month_pairs > 1,
            lake.student_95(month_pairs - 1) * stddev_samp(in_a_year) * sqrt(pi() / 2 / month_pairs),
            null
        ) as year_on_year_margin
    from months
    group by all
    having count(*) >= 4
),

judged as (
    select
        *,
        case
            -- It takes two years to see each season twice.
            when date_diff('month', first_month, last_month) + 1 < 24
                then 'Under two years of readings cannot tell a lasting change from the seasons.'
            when month_pairs < 6
                then 'Fewer than six months can be compared with the same month a year before.'
            when basis = 'fetched'
                then 'The expected energy rests on fetched weather, whose own drift is not known.'
            -- Ageing costs up to about one point a year, so a wider margin could hide it.
            when year_on_year_margin > greatest(abs(year_on_year), 0.01)
                then 'The months scatter too much to tell whether there is a change.'
        end as doubt
    from lines
)

select
    * exclude (doubt),
    case
        when doubt is not null then 'undecided'
        when abs(year_on_year) <= year_on_year_margin then 'steady'
        when year_on_year < 0 then 'falling'
        else 'rising'
    end as verdict,
    doubt is null as trusted,
    doubt
from judged;

comment on view performance_trend is
    'One row for each asset with four months in monthly_performance: how fast its ratio changes.';
comment on column performance_trend.site is 'The site''s name in sunlake.yaml.';
comment on column performance_trend.asset is 'The asset''s name in sunlake.yaml.';
comment on column performance_trend.first_month is 'The first day of its first month.';
comment on column performance_trend.last_month is 'The first day of its last month.';
comment on column performance_trend.months is 'The months that went into it.';
comment on column performance_trend.change_a_year is
    'The slope of a straight line through the monthly ratios. Over less than two years it holds the seasons as well as soiling and ageing.';
comment on column performance_trend.margin is 'Half of the slope''s 95 % confidence interval.';
comment on column performance_trend.year_on_year is
    'The median change from the same month a year before, which is free of the seasons. NULL in the first year.';
comment on column performance_trend.partial_days is 'All partial days of its months.';
comment on column performance_trend.days_left_out is
    'The days that its months left out, as suspect or for a stop.';
comment on column performance_trend.basis is 'As in monthly_performance.';
comment on column performance_trend.month_pairs is
    'The months that can be compared with the same month a year before.';
comment on column performance_trend.year_on_year_margin is
    'Half of the 95 % confidence interval of year_on_year.';
comment on column performance_trend.verdict is
    'falling, rising or steady, by year_on_year and its margin. It is undecided where there is a doubt.';
comment on column performance_trend.trusted is
    'Whether year_on_year can be relied on. If not, neither can change_a_year.';
comment on column performance_trend.doubt is 'Why it cannot, in plain words. NULL when it can.';
