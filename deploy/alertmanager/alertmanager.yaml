route:
  receiver: ticket
  # tailwatch has already made one alert of what has one cause. Grouped further, a second fault would not page.
  group_by: ['...']
  group_wait: 5s
  group_interval: 1m
  repeat_interval: 4h
  routes:
    - matchers: [severity="critical"]
      receiver: page

inhibit_rules:
  # An input that has stopped is one problem, and has paged already.
  - source_matchers: [alertname=~"TailwatchFleetSilent|TailwatchNotReady", severity="critical"]
    target_matchers: [alertname=~"TailwatchNoEvents|TailwatchKeySilent"]
    equal: [job, namespace]

# Until a receiver has an integration, its alerts show only in Alertmanager's own page.
receivers:
  - name: page
    # pagerduty_configs:
    #   - routing_key: YOUR_INTEGRATION_KEY
  - name: ticket
    # webhook_configs:
    #   - url: https://tickets.example.com/alerts
