-- The sites whose energy balance can be suspect while each of their assets is sound. That takes a
-- meter, a store or a generator to disagree with, or two assets that may count the same energy.
create or replace view lake.balanced_sites as
select distinct site
from lake.balance_parts
where flow not in ('sun', 'wind', 'heat', 'pump') or overlap is not null or may_have_grid;
