# Server metrics from Telegraf's Kafka output, as JSON or line protocol. Set its routing_tag to "host", so that all the
# series of a host reach one partition.

kafka:
  brokers: [localhost:9092]
  topics:
    input: [telegraf]

redis:
  url: redis://localhost:6379

input:
  # One model for each host. Features are then named like cpu.cpu-total.usage_user and mem.used_percent.
  key: host
  # Each measurement comes in a message of its own, so they are assembled into rows.
  layout: long
  assemble:
    # Telegraf's own interval.
    interval: 10s
  include: ['cpu.cpu-total.*', mem.used_percent, 'system.load*', 'disk.*.used_percent']
