{{- with .Values.monitoring.dashboards }}
{{- if .enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "lolipop.name" $ }}-dashboards
  labels:
    {{- include "lolipop.labels" $ | nindent 4 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
data:
  {{- $dashboards := $.Files.Glob "files/dashboards/*.json" }}
  {{- if not $dashboards }}
  {{- fail "files/dashboards must be a symbolic link to deploy/grafana/dashboards. Clone with core.symlinks=true." }}
  {{- end }}
  {{- $dashboards.AsConfig | nindent 2 }}
{{- end }}
{{- end }}
