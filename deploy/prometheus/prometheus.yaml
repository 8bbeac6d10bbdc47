global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: tailwatch
    static_configs:
      - targets: [tailwatch:8080]

alerting:
  alertmanagers:
    - static_configs:
        - targets: [alertmanager:9093]
