-- One row for each expectation checked on the latest computation of a span of days.
create or replace view validations as
select
    site,
    asset,
    suite,
    expectation,
    column_name,
    first_day,
    last_day,
    checked_at,
    blocking,
    success,
    rows_checked,
    rows_unexpected,
    detail
from lake.validations;

comment on view validations is 'One row for each expectation checked on the latest computation of a span of days.';
comment on column validations.site is 'The site''s name in sunlake.yaml.';
comment on column validations.asset is
    'The asset whose table was checked. NULL for the sky and for the site as a whole.';
comment on column validations.suite is
    'The table that was checked, or run when the site could not be computed.';
comment on column validations.expectation is 'The Great Expectations check.';
comment on column validations.column_name is 'The column that it looked at.';
comment on column validations.first_day is 'First day of the batch.';
comment on column validations.last_day is 'Last day of the batch.';
comment on column validations.checked_at is 'The run''s time.';
comment on column validations.blocking is
    'Whether a failure holds the site back. Otherwise it marks the rows as suspect.';
comment on column validations.success is 'Whether the expectation held.';
comment on column validations.rows_checked is 'Rows in the batch.';
comment on column validations.rows_unexpected is 'Rows that failed.';
comment on column validations.detail is 'What was expected and what was found, after a failure.';
