-- One row for each collector and steady hour: the points behind collector_fit.
create or replace view collector_fit_hours as
select
    site, asset, day, hour_end, light as effective_w_m2, above_air as above_air_k,
    efficiency as steady_efficiency, not spoilt as fitted
from lake.steady_hours;

comment on view collector_fit_hours is
    'One row for each collector and steady hour: the points behind collector_fit.';
comment on column collector_fit_hours.site is 'The site''s name in sunlake.yaml.';
comment on column collector_fit_hours.asset is 'The asset''s name in sunlake.yaml.';
comment on column collector_fit_hours.day is 'The calendar day in the site''s time zone.';
comment on column collector_fit_hours.hour_end is 'The end of the hour.';
comment on column collector_fit_hours.effective_w_m2 is
    'Irradiance on the plane, after the incidence angle modifiers for beam and diffuse light, in W/m2.';
comment on column collector_fit_hours.above_air_k is
    'The fluid''s temperature above the air, in K. It is the mean one, or the inlet''s if the data sheet refers to that.';
comment on column collector_fit_hours.steady_efficiency is
    'Heat for each m2, with what warmed the collector itself, over that irradiance.';
comment on column collector_fit_hours.fitted is
    'Whether the hour is in the fit. Those of a suspect or faulty day are not.';
