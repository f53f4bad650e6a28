-- One row for each PV array and minute with a reading, beside the PV model.
create or replace view pv_samples as
select
    site,
    asset,
    day,
    time,
    poa_global,
    clear_sky_poa,
    incidence,
    shaded_share,
    temp_cell,
    ac_power,
    dc_power,
    expected_ac_power,
    quality,
    marks
from lake.pv_samples;

comment on view pv_samples is 'One row for each PV array and minute with a reading, beside the PV model.';
comment on column pv_samples.site is 'The site''s name in sunlake.yaml.';
comment on column pv_samples.asset is 'The asset''s name in sunlake.yaml.';
comment on column pv_samples.day is 'The calendar day in the site''s time zone.';
comment on column pv_samples.time is 'The middle of the minute that the sample stands for.';
comment on column pv_samples.poa_global is
    'Irradiance on the plane in W/m2: measured, or from GHI on a day without the sensor.';
comment on column pv_samples.clear_sky_poa is 'Clear-sky irradiance on the plane in W/m2.';
comment on column pv_samples.incidence is
    'Angle between the sun and the plane''s normal in degrees.';
comment on column pv_samples.shaded_share is
    'Share of the field in the shadow of its own rows, 0 to 1.';
comment on column pv_samples.temp_cell is
    'Module temperature in degC: measured, or from air temperature and light.';
comment on column pv_samples.ac_power is 'AC power in W: measured, or from the energy counter.';
comment on column pv_samples.dc_power is 'Measured DC power in W.';
comment on column pv_samples.expected_ac_power is 'AC power by the PV model in W.';
comment on column pv_samples.quality is
    'ok; incomplete when an input is missing; masked when a marked reading was left out; suspect when a validation found the sample odd.';
comment on column pv_samples.marks is
    'Which inputs are marked and why, such as temp_out:out_of_range. The reasons are out_of_range, spike, stuck, interpolated, above_limit, closure, biased, swapped and clipped; only clipped samples stay in the figures. NULL when there is no mark.';
