{{- if .Values.azurite.enabled }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "lolipop.name" . }}-azurite
  labels:
    {{- include "lolipop.labels" . | nindent 4 }}
spec:
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      {{- include "lolipop.azuriteSelector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "lolipop.azuriteSelector" . | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      securityContext:
        {{- include "lolipop.podSecurity" . | nindent 8 }}
      containers:
        - name: azurite
          image: {{ .Values.azurite.image | quote }}
          command: [azurite]
          args:
            - --location=/data
            - --blobHost=0.0.0.0
            - --tableHost=0.0.0.0
            - --disableProductStyleUrl
            - --skipApiVersionCheck
            - --disableTelemetry
            - --silent
          ports:
            - name: blob
              containerPort: 10000
            - name: table
              containerPort: 10002
          readinessProbe:
            tcpSocket:
              port: table
          resources:
            {{- toYaml .Values.azurite.resources | nindent 12 }}
          securityContext:
            {{- include "lolipop.containerSecurity" . | nindent 12 }}
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        - name: data
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ include "lolipop.name" . }}-azurite
  labels:
    {{- include "lolipop.labels" . | nindent 4 }}
spec:
  selector:
    {{- include "lolipop.azuriteSelector" . | nindent 4 }}
  ports:
    - name: blob
      port: 10000
    - name: table
      port: 10002
{{- end }}
