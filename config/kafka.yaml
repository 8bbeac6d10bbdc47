# Kafka in, Kafka out, checkpoints in Redis. Start as many replicas as the input has partitions, or fewer.
#
#   TAILWATCH_KAFKA_BROKERS=kafka-1:9092,kafka-2:9092 tailwatch run --config config/kafka.yaml

kafka:
  brokers: [localhost:9092]
  # Replicas with one group id share the work and the state.
  groupId: tailwatch
  topics:
    input: [telemetry]
    scores: tailwatch.scores
    anomalies: tailwatch.anomalies
    incidents: tailwatch.incidents
    deadLetters: tailwatch.dead-letters
  # A new group learns from what the topic still holds.
  startFrom: earliest

  # For a secured cluster. Keep the password out of this file: use TAILWATCH_KAFKA_SASL_PASSWORD_FILE.
  # tls:
  #   enabled: true
  # sasl:
  #   mechanism: scram-sha-512
  #   username: tailwatch

redis:
  # Its maxmemory-policy must be noeviction. A password goes in TAILWATCH_REDIS_PASSWORD_FILE.
  url: redis://localhost:6379

# For Avro, Protobuf or JSON Schema messages.
# schemaRegistry:
#   url: http://localhost:8081

state:
  # After a crash, at most this much is replayed.
  checkpointEvery: 60s
  # Past this, idle keys move to Redis. Unset, it follows the limits of the heap and the container.
  # memoryMb: 1024

http:
  # Open to Prometheus and to probes. The API and the dashboard then need TAILWATCH_HTTP_TOKEN.
  host: 0.0.0.0
