-- One row for each collector and formula: the verdict of ISO 24194 on all its valid hours.
create or replace view power_check_verdict as
select * from lake.power_check_between(null, null, null);

comment on view power_check_verdict is
    'One row for each collector and formula: the verdict of ISO 24194 on all its valid hours. A collector without a valid hour has one row, with no formula.';
comment on column power_check_verdict.site is 'The site''s name in sunlake.yaml.';
comment on column power_check_verdict.asset is 'The asset''s name in sunlake.yaml.';
comment on column power_check_verdict.formula is 'As in power_check. NULL if no hour is valid.';
comment on column power_check_verdict.valid_hours is 'The hours in power_check that are counted.';
comment on column power_check_verdict.hours_needed is 'How many a verdict takes.';
comment on column power_check_verdict.hours_left_out is
    'The hours in power_check that are not counted, since their day is suspect.';
comment on column power_check_verdict.hours_with_stop is
    'The counted hours in which the fluid stood still for a time. They lower the measured power.';
comment on column power_check_verdict.first_day is 'The day of the first counted hour.';
comment on column power_check_verdict.last_day is 'The day of the last counted hour.';
comment on column power_check_verdict.mean_measured_w_m2 is
    'The mean measured power of the counted hours, in W/m2.';
comment on column power_check_verdict.mean_estimated_w_m2 is
    'Their mean power by the data sheet, without the safety factor, in W/m2.';
comment on column power_check_verdict.measured_over_estimated is 'The ratio of those two means.';
comment on column power_check_verdict.safety_factor is
    'The share of the estimated power that is guaranteed.';
comment on column power_check_verdict.measured_over_guaranteed is
    'measured_over_estimated divided by the safety factor. A field passes from 1.';
comment on column power_check_verdict.verdict is
    'passed or failed. It is undecided with too few hours, or if the data sheet promises no heat in them.';
