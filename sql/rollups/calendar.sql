-- One row for each day from 1970 to 2100, with its Solar Hijri date. Join it using (day).
create or replace view calendar as
-- By the 33-year cycle, in which the year 979 began on 20 March 1600.
with cycles as (
    select
        range::date as day,
        day - date '1600-03-20' as since,
        since % 12053 % 1461 as in_four_years,
        979 + since // 12053 * 33 + since % 12053 // 1461 * 4
            + greatest(in_four_years - 1, 0) // 365 as hijri_year,
        if(in_four_years < 366, in_four_years, (in_four_years - 1) % 365) as in_year
    from range(timestamp '1970-01-01', timestamp '2101-01-01', interval 1 day)
)

select
    day,
    date_trunc('month', day)::date as month,
    hijri_year,
    1 + if(in_year < 186, in_year // 31, 6 + (in_year - 186) // 30) as hijri_month,
    [
        'Farvardin', 'Ordibehesht', 'Khordad', 'Tir', 'Mordad', 'Shahrivar',
        'Mehr', 'Aban', 'Azar', 'Dey', 'Bahman', 'Esfand'
    ][hijri_month] as hijri_month_name,
    1 + if(in_year < 186, in_year % 31, (in_year - 186) % 30) as hijri_day
from cycles;

comment on view calendar is
    'One row for each day from 1970 to 2100, with its Solar Hijri date. Join it using (day).';
comment on column calendar.day is 'The Gregorian day.';
comment on column calendar.month is 'The first day of the month.';
comment on column calendar.hijri_year is 'The Solar Hijri year.';
comment on column calendar.hijri_month is 'Its month, 1 to 12.';
comment on column calendar.hijri_month_name is 'That month''s name.';
comment on column calendar.hijri_day is 'The day of that month.';
