apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "lolipop.name" . }}
  labels:
    {{- include "lolipop.labels" . | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  strategy:
    {{- if eq (toString .Values.updateStrategy) "Recreate" }}
    type: Recreate
    {{- else }}
    # One silo joins before one leaves, so that capacity never drops and grains move a few at a time.
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
    {{- end }}
  minReadySeconds: 10
  selector:
    matchLabels:
      {{- include "lolipop.siloSelector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "lolipop.siloSelector" . | nindent 8 }}
        {{- if .Values.workloadIdentity.enabled }}
        azure.workload.identity/use: "true"
        {{- end }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "lolipop.name" . }}
      # Otherwise a Service named lolipop would fill the environment with LOLIPOP_ variables.
      enableServiceLinks: false
      # The server gives requests and grains 30 s after the drain.
      terminationGracePeriodSeconds: {{ add .Values.drainSeconds 40 }}
      securityContext:
        {{- include "lolipop.podSecurity" . | nindent 8 }}
      containers:
        - name: silo
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - serve
            - --storage=azure
            - {{ printf "--cluster-id=%s" (.Values.clusterId | default (printf "%s-%s" .Release.Namespace .Release.Name)) | quote }}
            - --silo-address=$(POD_IP)
            - --silo-port={{ .Values.ports.silo }}
            - --urls=http://*:{{ .Values.ports.http }}
            - --drain-seconds={{ .Values.drainSeconds }}
            - {{ printf "--scratch-limit=%s" .Values.tmpSizeLimit | quote }}
            {{- with .Values.extraArgs }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: LOLIPOP_ADMIN_KEY
              valueFrom:
                secretKeyRef:
                  name: {{ .Values.secret.name | quote }}
                  key: {{ .Values.secret.adminKey | quote }}
            - name: LOLIPOP_METRICS_KEY
              valueFrom:
                secretKeyRef:
                  name: {{ .Values.secret.name | quote }}
                  key: {{ .Values.secret.metricsKey | quote }}
                  optional: true
            - name: LOLIPOP_AZURE_STORAGE
              {{- include "lolipop.storage" . | nindent 14 }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - name: http
              containerPort: {{ .Values.ports.http }}
            - name: silo
              containerPort: {{ .Values.ports.silo }}
          startupProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 2
            failureThreshold: 90
          # Liveness leaves storage out: restarting every silo wouldn't bring it back.
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 3
            timeoutSeconds: 5
            failureThreshold: 2
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            {{- include "lolipop.containerSecurity" . | nindent 12 }}
          volumeMounts:
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: tmp
          emptyDir:
            sizeLimit: {{ .Values.tmpSizeLimit | quote }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "lolipop.siloSelector" . | nindent 14 }}
      {{- with .Values.image.pullSecrets }}
      imagePullSecrets:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.nodeSelector }}
      nodeSelector:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.tolerations }}
      tolerations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.affinity }}
      affinity:
        {{- toYaml . | nindent 8 }}
      {{- end }}
