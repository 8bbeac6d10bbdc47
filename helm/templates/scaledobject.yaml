{{- if and .Values.autoscaling.enabled (eq .Values.autoscaling.metric "lag") }}
{{- $kafka := .Values.config.kafka }}
{{- $lag := .Values.autoscaling.lag }}
{{- /* KEDA runs in a namespace of its own, where a bare name would mean another Service. */}}
{{- $brokers := list }}
{{- range $kafka.brokers }}
{{- $brokers = append $brokers (regexReplaceAll "^([\\w-]+):" . (printf "${1}.%s.svc:" $.Release.Namespace)) }}
{{- end }}
{{- /* With repartitioning, it is the internal topic that replicas share. */}}
{{- $topics := $kafka.topics.input }}
{{- if $kafka.repartition }}
{{- $internal := printf "%s.repartition.%s" (regexReplaceAll "[^\\w.-]" $kafka.groupId "_") (first $topics) | trunc 249 }}
{{- $topics = list ($kafka.topics.repartition | default $internal) }}
{{- end }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "tailwatch.metadata" . | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "tailwatch.fullname" . }}
  minReplicaCount: {{ .Values.autoscaling.minReplicas }}
  maxReplicaCount: {{ .Values.autoscaling.maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        {{- toYaml .Values.autoscaling.behavior | nindent 8 }}
  triggers:
    {{- range $topics }}
    - type: kafka
      metadata:
        bootstrapServers: {{ join "," $brokers | quote }}
        consumerGroup: {{ quote $kafka.groupId }}
        topic: {{ quote . }}
        offsetResetPolicy: {{ $kafka.repartition | default false | ternary "earliest" ($kafka.startFrom | default "earliest") }}
        lagThreshold: {{ int $lag.threshold | quote }}
      {{- with $lag.authenticationRef }}
      authenticationRef:
        name: {{ quote . }}
      {{- end }}
    {{- end }}
{{- end }}
