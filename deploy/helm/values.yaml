image:
  # Build the image from the Dockerfile, push it to your registry and name it here.
  repository: lolipop
  # Defaults to the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# Ignored while autoscaling is on.
replicas: 3

# Recreate stops every silo before it starts a new one, which an upgrade from 0.1.0 needs. See "Upgrades" in docs/operations.md.
updateStrategy: RollingUpdate

# Names the cluster and its data in the storage account. Defaults to NAMESPACE-RELEASE. Another id is another, empty, deployment.
clusterId: ""

# A Secret that you create. The chart never holds a key.
secret:
  name: lolipop
  # The names of its entries. The metrics key may be absent, and the connection string is read only when it is needed.
  adminKey: admin-key
  metricsKey: metrics-key
  connectionString: azure-storage

# Reach storage with the pod's identity instead of a connection string.
workloadIdentity:
  enabled: false
  # https://ACCOUNT.blob.core.windows.net
  accountUrl: ""
  # The managed identity, federated with this release's service account.
  clientId: ""

# A storage emulator in one pod, for trials only: its data goes when that pod does.
azurite:
  enabled: false
  image: mcr.microsoft.com/azure-storage/azurite:3.37.0
  resources:
    requests:
      cpu: 250m
      memory: 256Mi
    limits:
      memory: 1Gi

ports:
  http: 8080
  silo: 11111

service:
  type: ClusterIP
  port: 80
  annotations: {}

# How long a stopping silo goes on serving while load balancers notice that it isn't ready.
drainSeconds: 5

resources:
  requests:
    cpu: "1"
    memory: 1Gi
  limits:
    memory: 2Gi

# Imports, exports and evaluations spill to /tmp, the only writable folder. This limits both the volume and the server's use of it.
tmpSizeLimit: 8Gi

disruptionBudget:
  enabled: true
  maxUnavailable: 1

autoscaling:
  enabled: false
  minReplicas: 3
  maxReplicas: 8
  targetCpuPercent: 70

ingress:
  enabled: false
  className: ""
  host: ""
  # A Secret of type kubernetes.io/tls. Without one, keys cross the network in clear text.
  tlsSecret: ""
  # ingress-nginx allows 1 MB and 60 s by default. Another controller ignores these, and needs its own.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: 2048m
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "3600"
    # A wrong key is then refused before a large body has been stored at the ingress.
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"

# Only this release's silos may reach the silo port, whose protocol has no authentication.
networkPolicy:
  enabled: true
  # Network policy peers that may reach the HTTP port. Empty means anyone.
  httpFrom: []

# The first two need the Prometheus operator. Alerts and dashboards serve every release, so turn them on in one only.
monitoring:
  # Scrapes each silo with the Secret's metrics key. The labels are those by which your Prometheus selects.
  serviceMonitor:
    enabled: false
    interval: 30s
    labels: {}
  alerts:
    enabled: false
    labels: {}
  # A ConfigMap, labelled for Grafana's sidecar.
  dashboards:
    enabled: false
    labels:
      grafana_dashboard: "1"

extraArgs: []
extraEnv: []
podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
