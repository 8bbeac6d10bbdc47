{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "tailwatch.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "tailwatch.selectorLabels" . | nindent 6 }}
  policyTypes: [Ingress{{ if .Values.networkPolicy.egress }}, Egress{{ end }}]
  ingress:
    - ports:
        - port: {{ .Values.config.http.port }}
      from:
        # Replicas ask each other for their keys and pass commands to a key's owner.
        - podSelector:
            matchLabels:
              {{- include "tailwatch.releaseLabels" . | nindent 14 }}
        {{- with .Values.networkPolicy.from }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
  {{- if .Values.networkPolicy.egress }}
  egress:
    - ports:
        - port: {{ .Values.config.http.port }}
      to:
        - podSelector:
            matchLabels:
              {{- include "tailwatch.selectorLabels" . | nindent 14 }}
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
    {{- toYaml .Values.networkPolicy.egress | nindent 4 }}
  {{- end }}
{{- end }}
