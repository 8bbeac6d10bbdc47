{{- if and .Values.autoscaling.enabled (eq .Values.autoscaling.metric "lag") }}
{{- $kafka := .Values.config.kafka }}
{{- $lag := .Values.autoscaling.lag }}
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
    {{- range $kafka.topics.input }}
    - type: kafka
      metadata:
        bootstrapServers: {{ join "," $kafka.brokers | quote }}
        consumerGroup: {{ quote $kafka.groupId }}
        topic: {{ quote . }}
        offsetResetPolicy: {{ $kafka.startFrom | default "earliest" }}
        lagThreshold: {{ int $lag.threshold | quote }}
      {{- with $lag.authenticationRef }}
      authenticationRef:
        name: {{ quote . }}
      {{- end }}
    {{- end }}
{{- end }}
