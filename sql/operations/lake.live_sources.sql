-- The sources that have an MQTT topic. Unlike the sources view, this reads no readings.
create or replace view lake.live_sources as
select site, source from lake.source_settings where topic is not null;
