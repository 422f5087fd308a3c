# Silos dial each other by pod address, which a service mesh encrypts only when a headless Service names the port.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "lolipop.name" . }}-silos
  labels:
    {{- include "lolipop.labels" . | nindent 4 }}
spec:
  clusterIP: None
  # A silo must reach the others before it can become ready.
  publishNotReadyAddresses: true
  selector:
    {{- include "lolipop.siloSelector" . | nindent 4 }}
  ports:
    - name: tcp-silo
      port: {{ .Values.ports.silo }}
      targetPort: silo
      appProtocol: tcp
