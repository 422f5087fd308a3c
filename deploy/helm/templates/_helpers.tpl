{{/* The name of the release's objects, short enough to take a suffix. */}}
{{- define "lolipop.name" -}}
{{- ternary .Release.Name (printf "%s-lolipop" .Release.Name) (contains "lolipop" .Release.Name) | trunc 50 | trimSuffix "-" -}}
{{- end }}

{{- define "lolipop.instanceLabels" -}}
app.kubernetes.io/name: lolipop
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "lolipop.labels" -}}
{{ include "lolipop.instanceLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ .Chart.Name }}-{{ .Chart.Version }}
{{- end }}

{{/* Selects the silos' pods, and the Service in front of them. */}}
{{- define "lolipop.siloSelector" -}}
{{ include "lolipop.instanceLabels" . }}
app.kubernetes.io/component: silo
{{- end }}

{{- define "lolipop.azuriteSelector" -}}
{{ include "lolipop.instanceLabels" . }}
app.kubernetes.io/component: azurite
{{- end }}

{{/* 1654 is the "app" user of the .NET images. */}}
{{- define "lolipop.podSecurity" -}}
runAsNonRoot: true
runAsUser: 1654
runAsGroup: 1654
fsGroup: 1654
seccompProfile:
  type: RuntimeDefault
{{- end }}

{{- define "lolipop.containerSecurity" -}}
readOnlyRootFilesystem: true
allowPrivilegeEscalation: false
capabilities:
  drop: [ALL]
{{- end }}

{{/* Where LOLIPOP_AZURE_STORAGE comes from. */}}
{{- define "lolipop.storage" -}}
{{- if and .Values.azurite.enabled .Values.workloadIdentity.enabled -}}
{{- fail "azurite.enabled and workloadIdentity.enabled each name the storage. Turn one off." -}}
{{- else if .Values.azurite.enabled -}}
value: UseDevelopmentStorage=true;DevelopmentStorageProxyUri=http://{{ include "lolipop.name" . }}-azurite
{{- else if .Values.workloadIdentity.enabled -}}
value: {{ .Values.workloadIdentity.accountUrl | quote }}
{{- else -}}
valueFrom:
  secretKeyRef:
    name: {{ .Values.secret.name | quote }}
    key: {{ .Values.secret.connectionString | quote }}
{{- end -}}
{{- end }}
