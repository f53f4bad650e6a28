-- Each bright hour of a collector, once for each formula of ISO 24194 that suits the collector and
-- its sensors. `unmet` names the first of the standard's conditions that the hour does not meet.
create or replace view lake.power_check_hours as
with suitable as (
    select *, temp_mean - temp_air as above_air
    from lake.hours_with_curve
    where reference = 'mean' and coalesce(a0, 0) = 0
)

select
    site, asset, day, formula, hour_end, heat_w_m2 as measured_w_m2,
    case formula
        when 1 then eta0 * (0.85 * modifier + 0.15 * kd) * poa_global - a2 * above_air ^ 2
        when 2 then eta0 * (modifier * beam + kd * (poa_global - beam)) - a2 * above_air ^ 2
        when 3 then eta0 * modifier * beam - a8 * above_air ^ 4
    end - a1 * above_air - a5 * warming_k_h / 3600 as estimated_w_m2,
    running,
    -- A value that is not known does not meet its condition, except for the wind.
    case
        when if(formula = 1, poa_global >= 800, beam >= 600) is not true then 'irradiance'
        when (most_incidence <= 80) is not true then 'incidence'
        when shaded is not false then 'shade'
        when (temp_air >= 5) is not true then 'cold'
        when wind_speed > 10 then 'wind'
        when (abs(warming_k_h) <= 5) is not true then 'unsteady'
    end as unmet
from suitable
cross join (values (1), (2), (3)) as formulas (formula)
where case formula
    when 1 then concentration = 1 and not mirrors
    when 2 then beam_measured and concentration < 20
    when 3 then beam_measured and concentration >= 20 and a8 > 0
end;
