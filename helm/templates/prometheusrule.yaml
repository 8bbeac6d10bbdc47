{{- if .Values.prometheusRule.enabled }}
{{- /* A ServiceMonitor's job is named after the Service. */}}
{{- $thisRelease := printf "job=%q, namespace=%q" (include "tailwatch.fullname" .) .Release.Namespace }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "tailwatch.metadata" . | nindent 2 }}
    {{- with .Values.prometheusRule.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  {{- .Files.Get "files/alerts.yaml" | replace `job="tailwatch"` $thisRelease | nindent 2 }}
{{- end }}
