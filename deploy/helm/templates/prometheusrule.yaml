{{- with .Values.monitoring.alerts }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "lolipop.name" $ }}
  labels:
    {{- include "lolipop.labels" $ | nindent 4 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  {{- $rules := $.Files.Get "files/alerts.yaml" }}
  {{- if not (contains "groups:" $rules) }}
  {{- fail "files/alerts.yaml must be a symbolic link to deploy/grafana/alerts.yaml. Clone with core.symlinks=true." }}
  {{- end }}
  {{- $rules | nindent 2 }}
{{- end }}
{{- end }}
