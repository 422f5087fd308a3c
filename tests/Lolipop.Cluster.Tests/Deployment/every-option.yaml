# Turns on what the defaults leave off, so that every branch of the templates is rendered.
clusterId: prod
image:
  pullSecrets: [{name: registry}]
workloadIdentity:
  enabled: true
  accountUrl: https://acme.blob.example.invalid
  clientId: 00000000-0000-0000-0000-000000000000
service:
  annotations: {team: growth}
disruptionBudget:
  maxUnavailable: 25%
autoscaling:
  enabled: true
ingress:
  enabled: true
  className: nginx
  host: lolipop.example.invalid
  tlsSecret: lolipop-tls
  annotations: {team: growth}
networkPolicy:
  httpFrom: [{namespaceSelector: {matchLabels: {team: growth}}}]
extraArgs: [--log-level=Information]
extraEnv: [{name: TZ, value: UTC}]
podAnnotations: {team: growth}
podLabels: {team: growth}
nodeSelector: {kubernetes.io/arch: amd64}
tolerations: [{key: spot, operator: Exists}]
affinity:
  podAntiAffinity:
    requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: topology.kubernetes.io/zone}]
