config:
  kafka:
    brokers: [kafka-0:9092, kafka-1:9092]
    topics:
      input: [pumps, engines]
  redis:
    url: redis://redis:6379
autoscaling:
  enabled: true
  metric: lag
  lag:
    threshold: 1000000
    authenticationRef: kafka
