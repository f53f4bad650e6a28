# What really happened in each recording. The events are model-labelled: they were read from the
# data, and no operator's log confirms them.
#
# kinds     the faults that describe it
# days      local days, each a single day or a [first, last] period, and each an event of its own
# required  true if a monitor has to report it. An alarm about any other event is merely not false
# critical  false if the data cannot justify more than a warning

graz:
  - what: The horizontal pyranometer reads more than the sun gives above the air.
    kinds: [sensor_range, sensor_bias]
    days: [[2017-01-03, 2017-01-07]]
    required: true
  - what: The flow stops for 17 minutes in strong sun, and one row reaches 127 degC.
    kinds: [no_flow, stagnation]
    days: [2017-03-10]
    required: true
  - what: The heat is not taken away, and the inlet passes 95 degC at full flow.
    kinds: [stagnation, low_yield]
    days: [2017-02-03, 2017-10-13]
  - what: Both pyranometers go dark for five minutes at noon.
    kinds: [sensor_range, sensor_stuck]
    days: [2017-06-25]

condat:
  - what: The field is run at night to dump heat.
    kinds: [night_circulation]
    days: [[2020-04-10, 2020-04-20], [2020-04-28, 2020-05-10]]
    required: true
  - what: Readings stand still, or are impossible.
    kinds: [sensor_stuck, sensor_range]
    days: [2020-06-02, 2020-08-03, [2020-10-05, 2020-11-27]]
    required: true
  - what: Fluid circulates at night, in January against frost.
    kinds: [night_circulation]
    days: [[2020-01-08, 2020-01-16], 2020-10-28]
  - what: The trackers are turned away from the sun, probably on purpose.
    kinds: [tracker_stuck, low_yield]
    days: [[2020-04-10, 2020-05-10], 2020-05-19, [2020-05-28, 2020-05-29], 2020-08-06, 2020-11-08]

serf_east: &serf_east
  - what: The array gives about half of what the satellite's irradiance should.
    kinds: [low_yield]
    days: [2016-09-29, [2016-10-12, 2016-10-13]]

serf_east_power: *serf_east

pvdaq_50:
  - &summer_outage
    what: The array gives nothing in summer sun.
    kinds: [outage]
    days: [2012-08-16]
    required: true
  - &autumn_loss
    what: The array gives far too little, and the cause is not known.
    kinds: [outage, low_yield]
    days: [2011-11-12]

pvdaq_50_power:
  - *summer_outage
  - *autumn_loss
  - what: A frosty day gives under 1.5 kWh. By power alone, snow looks like a tripped inverter.
    kinds: [outage, low_yield]
    critical: false
    days: [
      2011-10-26, 2011-11-02, 2011-12-01, 2011-12-03, 2011-12-05, 2011-12-19, 2011-12-22,
      2012-01-11, 2012-01-24, 2012-02-03, 2012-02-07, 2012-02-23, 2012-03-07, 2012-04-02,
      2012-10-24, 2012-10-25, 2012-11-24, 2012-11-26, 2012-12-09, 2012-12-19, 2013-01-29,
      2013-02-21, 2013-02-24, 2013-03-02, 2013-03-09, 2013-03-23, 2013-03-24, 2013-04-09,
      2013-04-15, 2013-05-01, 2013-10-28, 2013-11-21, 2013-11-22, 2013-12-04, 2013-12-05,
      2013-12-06, 2013-12-07, 2013-12-08, 2013-12-20
    ]

pvdaq_15:
  - what: The sensor fails for two months.
    kinds: [sensor_range, sensor_stuck, sensor_bias]
    days: [[2023-05-25, 2023-07-26]]
    required: true
  - what: No readings for a day or more.
    kinds: [no_data]
    days: [
      [2019-02-01, 2019-03-19], [2019-06-02, 2019-06-03], [2019-12-02, 2019-12-10],
      [2019-12-16, 2020-01-24], [2020-02-27, 2020-02-28], [2020-07-03, 2020-07-04],
      [2020-07-22, 2020-07-23], [2020-08-02, 2020-08-03]
    ]
    required: true
  - what: The clock is out after the change to daylight saving.
    kinds: [clock_offset]
    days: [[2019-03-10, 2019-03-19]]
