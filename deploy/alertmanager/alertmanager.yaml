route:
  receiver: ticket
  # One notification for each kind of fault, listing every key that has it.
  group_by: [alertname, job, namespace, kind]
  group_wait: 5s
  group_interval: 1m
  repeat_interval: 4h
  routes:
    - matchers: [severity="critical"]
      receiver: page

inhibit_rules:
  # When the whole input stops, every key is silent: that is one problem.
  - source_matchers: [alertname=~"TailwatchNoEvents|TailwatchNotReady"]
    target_matchers: [alertname="TailwatchKeySilent"]
    equal: [job, namespace]

# Until a receiver has an integration, its alerts show only in Alertmanager's own page.
receivers:
  - name: page
    # pagerduty_configs:
    #   - routing_key: YOUR_INTEGRATION_KEY
  - name: ticket
    # webhook_configs:
    #   - url: https://tickets.example.com/alerts
