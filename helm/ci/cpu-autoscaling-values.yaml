config:
  kafka:
    brokers: [kafka:9092]
  redis:
    url: redis://redis:6379
autoscaling:
  enabled: true
networkPolicy:
  enabled: true
podLabels: { team: plant }
podAnnotations: { example.com/owner: plant }
priorityClassName: monitoring
extraArgs: [--set, log.level=debug]
extraEnv:
  - { name: TAILWATCH_ALERT_RATE, value: '0.0001' }
extraVolumes:
  - name: models
    persistentVolumeClaim: { claimName: models }
extraVolumeMounts:
  - { name: models, mountPath: /models, readOnly: true }
