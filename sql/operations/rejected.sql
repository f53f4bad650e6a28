create or replace view rejected as
select *
from lake.rejected
-- Importing a file again lists its bad lines once.
qualify line is null or 1 = row_number() over (
    partition by site, source, place, line, payload order by received_at desc
);
