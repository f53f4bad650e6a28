-- One row for each collector and minute with a reading, beside the collector curve.
create or replace view collector_samples as
select
    site,
    asset,
    day,
    time,
    poa_global,
    clear_sky_poa,
    incidence,
    shaded_share,
    temp_air,
    temp_in,
    temp_out,
    temp_absorber,
    temp_tank,
    flow,
    mass_flow,
    pump,
    pressure,
    heat_power,
    expected_heat_power,
    quality,
    marks
from lake.collector_samples;

comment on view collector_samples is 'One row for each collector and minute with a reading, beside the collector curve.';
comment on column collector_samples.site is 'The site''s name in sunlake.yaml.';
comment on column collector_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column collector_samples.day is 'The calendar day in the site''s time zone.';
comment on column collector_samples.time is 'The middle of the minute that the sample stands for.';
comment on column collector_samples.poa_global is
    'Irradiance on the plane in W/m2: measured, or from GHI on a day without the sensor. For a concentrator, the part that it can use.';
comment on column collector_samples.clear_sky_poa is 'Clear-sky irradiance on the plane in W/m2.';
comment on column collector_samples.incidence is
    'Angle between the sun and the plane''s normal in degrees.';
comment on column collector_samples.shaded_share is
    'Share of the field in the shadow of its own rows, 0 to 1.';
comment on column collector_samples.temp_air is 'Air temperature in degC.';
comment on column collector_samples.temp_in is 'Inlet temperature in degC.';
comment on column collector_samples.temp_out is 'Outlet temperature in degC.';
comment on column collector_samples.temp_absorber is 'Absorber temperature in degC.';
comment on column collector_samples.temp_tank is 'Tank temperature in degC.';
comment on column collector_samples.flow is 'Volume flow in m3/s.';
comment on column collector_samples.mass_flow is
    'Mass flow in kg/s: measured, or from the volume flow.';
comment on column collector_samples.pump is 'Pump signal, 0 to 1.';
comment on column collector_samples.pressure is 'Loop pressure in bar.';
comment on column collector_samples.heat_power is
    'Useful heat in W. Negative when the collector cools the fluid.';
comment on column collector_samples.expected_heat_power is 'Heat by the collector curve in W.';
comment on column collector_samples.quality is
    'ok; incomplete when an input is missing; masked when a marked reading was left out; suspect when a validation found the sample odd.';
comment on column collector_samples.marks is
    'Which inputs are marked and why, such as temp_out:out_of_range. The reasons are out_of_range, spike, stuck, interpolated, above_limit, closure, biased, swapped and clipped; only clipped samples stay in the figures. NULL when there is no mark.';
