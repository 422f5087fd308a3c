groups:
  - name: lolipop
    interval: 1m
    rules:
      # increase() needs two samples, so it misses whatever a counter had counted by its first scrape. These rules take the whole
      # value of a series that is younger than the window, and the increase of any other.
      - record: learner:lolipop_episodes_started:increase30m
        expr: |
          sum by (job, tenant, kind, learner) (
            (lolipop_episodes_started_total unless lolipop_episodes_started_total offset 30m)
            or increase(lolipop_episodes_started_total[30m]))
      - record: learner:lolipop_episodes_completed:increase30m
        expr: |
          sum by (job, tenant, kind, learner) (
            (lolipop_episodes_completed_total unless lolipop_episodes_completed_total offset 30m)
            or increase(lolipop_episodes_completed_total[30m]))
      - record: learner:lolipop_episodes_expired:increase30m
        expr: |
          sum by (job, tenant, kind, learner) (
            (lolipop_episodes_expired_total unless lolipop_episodes_expired_total offset 30m)
            or increase(lolipop_episodes_expired_total[30m]))
      - record: learner:lolipop_oracle_failures:increase30m
        expr: |
          sum by (job, tenant, kind, learner) (
            (lolipop_oracle_failures_total unless lolipop_oracle_failures_total offset 30m)
            or increase(lolipop_oracle_failures_total[30m]))
      - record: job:lolipop_requests:increase10m
        expr: |
          sum by (job) (
            (lolipop_requests_total unless lolipop_requests_total offset 10m)
            or increase(lolipop_requests_total[10m]))
      # Refusals, and not statuses, because a batch whose items fail is still answered with 200.
      - record: job:lolipop_server_errors:increase10m
        expr: |
          sum by (job) (
            (lolipop_refusals_total{status=~"5.."} unless lolipop_refusals_total offset 10m)
            or increase(lolipop_refusals_total{status=~"5.."}[10m]))
      - record: learner:lolipop_episodes_expired:share30m
        expr: |
          learner:lolipop_episodes_expired:increase30m
          / (learner:lolipop_episodes_expired:increase30m + learner:lolipop_episodes_completed:increase30m > 0)

      # A learner that has never had an outcome may only be waiting for slow ones.
      - alert: LolipopOutcomesStopped
        expr: |
          (learner:lolipop_episodes_started:increase30m >= 20 unless learner:lolipop_episodes_completed:increase30m > 0)
          and on (job, tenant, kind, learner) lolipop_episodes_closed{status="completed"} > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.tenant }}/{{ $labels.learner }} starts episodes, but none has completed for 30 minutes."

      # Some callers report successes only and let the rest expire, so the share is compared with its own past.
      - alert: LolipopExpiryRising
        expr: |
          learner:lolipop_episodes_expired:share30m > 0.1
          and learner:lolipop_episodes_expired:increase30m >= 10
          unless learner:lolipop_episodes_expired:share30m
            <= avg_over_time(learner:lolipop_episodes_expired:share30m[6h] offset 30m) + 0.1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the episodes of {{ $labels.tenant }}/{{ $labels.learner }} now expire."

      - alert: LolipopFitsFailing
        expr: learner:lolipop_oracle_failures:increase30m >= 3
        labels:
          severity: warning
        annotations:
          summary: "Fits of {{ $labels.tenant }}/{{ $labels.learner }} keep failing. Its status has the cause in fitError."

      - alert: LolipopLearnerLosing
        expr: max by (job, tenant, kind, learner) (lolipop_gain_high) < 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.tenant }}/{{ $labels.learner }} earns less than its baseline, with 95% confidence."

      - alert: LolipopNewDiagnostic
        expr: |
          max by (job, tenant, kind, learner, finding) (lolipop_diagnostics)
            > min by (job, tenant, kind, learner, finding) (min_over_time(lolipop_diagnostics[1h]))
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.tenant }}/{{ $labels.learner }} has a new {{ $labels.finding }} diagnostic. Read it in the status."

      - alert: LolipopServerErrors
        expr: job:lolipop_server_errors:increase10m >= 5 > 0.05 * job:lolipop_requests:increase10m
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.job }} had over 5 server errors per 100 requests in the last 10 minutes."

      - alert: LolipopStorageSlow
        expr: histogram_quantile(0.99, sum by (job, instance, le) (rate(lolipop_commit_duration_seconds_bucket[5m]))) > 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "More than 1% of the commits on {{ $labels.instance }} take over a second."

      - alert: LolipopSiloDown
        expr: up{job=~".*lolipop.*"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} can't be scraped: it is down, or the metrics key is wrong."

      # Silos that aren't ready get no requests, so no error is counted.
      - alert: LolipopNotReady
        expr: lolipop_ready == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} isn't ready. Its /readyz says why."

      - alert: LolipopDiskFull
        expr: lolipop_disk_full == 1
        labels:
          severity: critical
        annotations:
          summary: "The disk of {{ $labels.instance }} is full or nearly so, and writes may fail."

      # A target that discovery has dropped has no up series. The second half goes on firing when there is none at all.
      - alert: LolipopTargetsAbsent
        expr: |
          (max by (job) (max_over_time(up{job=~".*lolipop.*"}[1d])) unless max by (job) (up))
          or on () label_replace(absent(up{job=~".*lolipop.*"}), "job", "lolipop", "", "")
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Prometheus finds no silo of {{ $labels.job }} to scrape."

      - alert: LolipopMetricsOverflow
        expr: count by (job, instance) ({__name__=~"lolipop_.+", otel_metric_overflow="true"})
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.instance }} has run out of label sets, so new learners there get no series of their own."
