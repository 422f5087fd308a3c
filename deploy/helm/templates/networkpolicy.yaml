{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "lolipop.name" . }}
  labels:
    {{- include "lolipop.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      {{- include "lolipop.instanceLabels" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: {{ .Values.ports.http }}
      {{- with .Values.networkPolicy.httpFrom }}
      from:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    - ports:
        - port: {{ .Values.ports.silo }}
        {{- if .Values.azurite.enabled }}
        - port: 10000
        - port: 10002
        {{- end }}
      from:
        - podSelector:
            matchLabels:
              {{- include "lolipop.siloSelector" . | nindent 14 }}
{{- end }}
