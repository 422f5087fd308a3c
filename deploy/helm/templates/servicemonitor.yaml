{{- with .Values.monitoring.serviceMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "lolipop.name" $ }}
  labels:
    {{- include "lolipop.labels" $ | nindent 4 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "lolipop.siloSelector" $ | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .interval }}
      authorization:
        credentials:
          name: {{ $.Values.secret.name | quote }}
          key: {{ $.Values.secret.metricsKey | quote }}
      relabelings:
        # Dashboards and alerts tell deployments apart by job, and two namespaces can hold the same name.
        - action: replace
          targetLabel: job
          replacement: {{ printf "%s/%s" $.Release.Namespace (include "lolipop.name" $) | quote }}
        - action: replace
          sourceLabels: [__meta_kubernetes_pod_name]
          targetLabel: instance
      metricRelabelings:
        # The exporter pairs each counter and histogram with its time of creation, which nothing here reads.
        - action: drop
          sourceLabels: [__name__]
          regex: .+_created
{{- end }}
{{- end }}
