# Lolipop, Prometheus and Grafana on one machine. Ports open on loopback only, since anyone who reaches the last two sees every
# tenant's metrics.
name: lolipop

services:
  lolipop:
    build: ../..
    environment:
      LOLIPOP_ADMIN_KEY: ${LOLIPOP_ADMIN_KEY:?Set it to a long random string}
      LOLIPOP_METRICS_KEY: ${LOLIPOP_METRICS_KEY:?Set it to another long random string}
    ports: ["127.0.0.1:5080:8080"]
    volumes: ["lolipop:/data"]
    stop_grace_period: 40s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    secrets: [metrics-key]
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/lolipop/dashboards/lolipop-learning.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./dashboards:/etc/lolipop/dashboards:ro
    restart: unless-stopped

secrets:
  metrics-key:
    environment: LOLIPOP_METRICS_KEY

volumes:
  lolipop:
  prometheus:
