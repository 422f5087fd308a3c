# The compose file's Prometheus. For silos elsewhere, list every one as a target: each reports only its own share.
global:
  scrape_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: lolipop
    authorization:
      credentials_file: /run/secrets/metrics-key
    static_configs:
      - targets: ["lolipop:8080"]
    # The exporter pairs each counter and histogram with its time of creation, which nothing here reads.
    metric_relabel_configs:
      - {action: drop, source_labels: [__name__], regex: .+_created}
