# A sensor gateway that sends one reading a message, each with its own time, by the clock of the site:
#
#   {"site": "oslo", "unit": 7, "point": "flow", "v": 31.9, "at": "09/03/2026 10:14:33.120"}
#
# The same settings read an export of it: tailwatch score readings.csv --config config/gateway.yaml

input:
  key: [site, unit]
  sensor: point
  value: v
  time: at
  dateOrder: dmy
  timeZone: Europe/Oslo
  # What the gateway sends for a broken sensor.
  missing: [-999]
  exclude: ['debug.*']
  assemble:
    # The readings of one second make a row.
    interval: 1s
    # A row that lacks a sensor waits this long for it,
    wait: 10s
    # and then takes its last value, if that is no older than this.
    hold: 5m

features:
  # Scored by its rate, and may reset.
  total_volume: { kind: counter }
  # Only overheating matters, and by two degrees or more.
  temp: { direction: high, minDeviation: 2 }
