# `critical` is meant to page, and `warning` to wait for working hours.
# The chart narrows the job selector to its release. Elsewhere, name the scrape job `tailwatch`.
groups:
  - name: tailwatch-incidents
    rules:
      # tailwatch decides what is an alert, and leaves tailwatch_alert empty when it sends them to Alertmanager itself.
      # Looking back two minutes keeps one alert through a rebalance, or a fault that comes and goes.
      # The second half is for a replica that Redis has cut off from the others.
      - alert: TailwatchIncident
        expr: |
          max by (job, namespace, key, kind, late, class, basis, rule) (
            max_over_time(tailwatch_alert{job="tailwatch", type="anomaly", scope="key", severity="critical"}[2m])
            or (
              max_over_time(tailwatch_incident_open{job="tailwatch", type="anomaly", severity!="warning"}[2m])
              unless on (job, namespace, instance) max_over_time(tailwatch_dispatching{job="tailwatch"}[2m]) == 1
            )
          )
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ if $labels.late }}Late: {{ end }}{{ $labels.key }} is
            {{ if $labels.rule }}in breach of the rule {{ $labels.rule }}{{ else }}anomalous: {{ $labels.kind }}{{ end }}
          description: The sensors to blame are on the dashboard, at /#/keys/{{ $labels.key | urlquery | reReplaceAll "[+]" "%20" }}.

      # The kinds that are set to `ticket`, the rules that are warnings, and the runs that stand out.
      - alert: TailwatchIncident
        expr: |
          max by (job, namespace, key, kind, late, class, basis, rule) (
            max_over_time(tailwatch_alert{job="tailwatch", type="anomaly", scope="key", severity="warning"}[2m])
          )
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ if $labels.late }}Late: {{ end }}{{ $labels.key }} is
            {{ if $labels.rule }}in breach of the rule {{ $labels.rule }}
            {{- else if eq $labels.basis "peers" }}unlike its peers
            {{- else if eq $labels.basis "trend" }}drifting from its earlier runs
            {{- else }}anomalous{{ end }}{{ with $labels.kind }}: {{ . }}{{ end }}
          description: The sensors to blame are on the dashboard, at /#/keys/{{ $labels.key | urlquery | reReplaceAll "[+]" "%20" }}.

      - alert: TailwatchFleetIncident
        expr: |
          max by (job, namespace, severity, key, kind, late, class, basis, rule) (
            max_over_time(tailwatch_alert{job="tailwatch", type="anomaly", scope="fleet"}[2m])
          )
        annotations:
          summary: >-
            {{ if $labels.late }}Late: {{ end }}{{ $value }} keys are
            {{ if $labels.rule }}in breach of the rule {{ $labels.rule }}{{ else }}anomalous together: {{ $labels.kind }}{{ end }}
          description: Among them are {{ $labels.key }}. The dashboard lists them all.

      - alert: TailwatchKeySilent
        expr: |
          max by (job, namespace, key, class) (
            max_over_time(tailwatch_alert{job="tailwatch", type="silence", scope="key"}[2m])
          )
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.key }} has stopped sending'
          description: Check the device and its gateway. Mute the key if it has been retired.

      # It is critical when at least half of the fleet has stopped.
      - alert: TailwatchFleetSilent
        expr: |
          max by (job, namespace, severity, key, class) (
            max_over_time(tailwatch_alert{job="tailwatch", type="silence", scope="fleet"}[2m])
          )
        annotations:
          summary: '{{ $value }} keys have stopped sending'
          description: Among them are {{ $labels.key }}. Check their gateway and the producers.

  - name: tailwatch-health
    rules:
      - alert: TailwatchDown
        expr: absent(up{job="tailwatch"}) or max by (job, namespace) (up{job="tailwatch"}) == 0
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: No tailwatch replica can be scraped, so no incident will be reported
          description: Check that the daemon runs and that Prometheus can reach /metrics.

      - alert: TailwatchReplicaDown
        expr: up{job="tailwatch"} == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.instance }} cannot be scraped'
          description: If it still runs, the incidents of its keys are not being reported.

      - alert: TailwatchNotReady
        expr: tailwatch_ready{job="tailwatch"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.instance }} is not scoring all of its events'
          description: Its /readyz gives the cause and the remedy.

      - alert: TailwatchNotifyFailing
        expr: |
          tailwatch_notifications_waiting{job="tailwatch"} > 0
          and on (job, namespace, instance) tailwatch_problem{job="tailwatch", code="notify-failing"}
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: '{{ $value }} notices cannot be delivered to the {{ $labels.receiver }}'
          description: The dashboard shows their incidents, and /readyz why the receiver fails.

      - alert: TailwatchProblem
        expr: max by (job, namespace, code) (tailwatch_problem{job="tailwatch"}) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: tailwatch reports {{ $labels.code }}
          description: /readyz and docs/operations.md give the remedy.

      - alert: TailwatchFallingBehind
        expr: |
          sum by (job, namespace) (tailwatch_lag_events{job="tailwatch"})
            > 300 * sum by (job, namespace) (rate(tailwatch_events_total{job="tailwatch"}[5m]))
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: More than five minutes of work is waiting, so incidents are reported late
          description: Add replicas, up to one for each partition.

      - alert: TailwatchNoEvents
        expr: sum by (job, namespace) (rate(tailwatch_events_total{job="tailwatch"}[15m])) == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: tailwatch has had no event for half an hour
          description: Check the producers and kafka.topics.input.

      - alert: TailwatchDeadLetters
        expr: |
          sum by (job, namespace) (rate(tailwatch_dead_letters_total{job="tailwatch"}[10m]))
            > 0.01 * sum by (job, namespace) (rate(tailwatch_events_total{job="tailwatch"}[10m]))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Over 1% of the input cannot be read
          description: The dead-letter topic holds each message with its reason.

      - alert: TailwatchCheckpointsFailing
        expr: rate(tailwatch_checkpoints_total{job="tailwatch", outcome="failed"}[5m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.instance }} keeps failing to save its state'
          description: Check Redis, or the disk of state.dir.

      - alert: TailwatchRefitsFailing
        expr: increase(tailwatch_refits_total{job="tailwatch", outcome="failed"}[1h]) > 3
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.instance }} keeps failing to refit, and goes on with its last good fits'
          description: Its log gives the cause. If fits time out, raise refit.timeout or give it more CPU.
