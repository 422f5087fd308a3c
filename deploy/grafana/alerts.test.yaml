# promtool test rules deploy/grafana/alerts.test.yaml
# Each alert has series that must fire it beside series that must not. Samples are a minute apart.
rule_files: [alerts.yaml]

tests:
  - name: Outcomes stop arriving
    interval: 1m
    input_series:
      # Completions stop at minute 40.
      - {series: 'lolipop_episodes_started_total{tenant="acme", learner="broken"}', values: 0+10x100}
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="broken"}', values: 0+10x40 400x60}
      - {series: 'lolipop_episodes_closed{tenant="acme", learner="broken", status="completed"}', values: 0+10x40 400x60}
      # Completions go on, on a silo that has just started.
      - {series: 'lolipop_episodes_started_total{tenant="acme", learner="moved"}', values: 0+10x100}
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="moved", instance="old"}', values: 0+10x40 stale}
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="moved", instance="new"}', values: _x65 7x35}
      - {series: 'lolipop_episodes_closed{tenant="acme", learner="moved", status="completed"}', values: 400x100}
      # Starts have stopped too.
      - {series: 'lolipop_episodes_started_total{tenant="acme", learner="idle"}', values: 0+10x40 400x60}
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="idle"}', values: 0+10x40 400x60}
      - {series: 'lolipop_episodes_closed{tenant="acme", learner="idle", status="completed"}', values: 400x100}
      # Its first outcomes take days.
      - {series: 'lolipop_episodes_started_total{tenant="acme", learner="new"}', values: 0+10x100}
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="new"}', values: 0x100}
      - {series: 'lolipop_episodes_closed{tenant="acme", learner="new", status="completed"}', values: 0x100}
    alert_rule_test:
      - {alertname: LolipopOutcomesStopped, eval_time: 65m}
      - alertname: LolipopOutcomesStopped
        eval_time: 90m
        exp_alerts:
          - exp_labels: {severity: warning, tenant: acme, learner: broken}
            exp_annotations: {summary: "acme/broken starts episodes, but none has completed for 30 minutes."}

  - name: Expiry rises
    interval: 1m
    input_series:
      # From none to half at minute 120.
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="rising"}', values: 0+10x180}
      - {series: 'lolipop_episodes_expired_total{tenant="acme", learner="rising"}', values: 0x120 10+10x59}
      # Nine in ten have always expired.
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="steady"}', values: 0+1x180}
      - {series: 'lolipop_episodes_expired_total{tenant="acme", learner="steady"}', values: 0+9x180}
      # Too few to tell.
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="small"}', values: 0x180}
      - {series: 'lolipop_episodes_expired_total{tenant="acme", learner="small"}', values: 0x140 3x39}
      # All expired before the first scrape.
      - {series: 'lolipop_episodes_completed_total{tenant="acme", learner="sudden"}', values: _x145 0x35}
      - {series: 'lolipop_episodes_expired_total{tenant="acme", learner="sudden"}', values: _x145 500x35}
    alert_rule_test:
      - {alertname: LolipopExpiryRising, eval_time: 115m}
      - alertname: LolipopExpiryRising
        eval_time: 160m
        exp_alerts:
          - exp_labels: {severity: warning, tenant: acme, learner: rising}
            exp_annotations: {summary: 50% of the episodes of acme/rising now expire.}
          - exp_labels: {severity: warning, tenant: acme, learner: sudden}
            exp_annotations: {summary: 100% of the episodes of acme/sudden now expire.}

  - name: Fits fail
    interval: 1m
    input_series:
      - {series: 'lolipop_oracle_failures_total{tenant="acme", learner="again"}', values: 0x40 1+1x9 10x50}
      - {series: 'lolipop_oracle_failures_total{tenant="acme", learner="before-the-first-scrape"}', values: _x45 3x55}
      - {series: 'lolipop_oracle_failures_total{tenant="acme", learner="once"}', values: 0x40 1x59}
    alert_rule_test:
      - {alertname: LolipopFitsFailing, eval_time: 40m}
      - alertname: LolipopFitsFailing
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning, tenant: acme, learner: again}
            exp_annotations: {summary: Fits of acme/again keep failing. Its status has the cause in fitError.}
          - exp_labels: {severity: warning, tenant: acme, learner: before-the-first-scrape}
            exp_annotations: {summary: Fits of acme/before-the-first-scrape keep failing. Its status has the cause in fitError.}
      - {alertname: LolipopFitsFailing, eval_time: 90m}

  - name: A learner loses to its baseline
    interval: 1m
    input_series:
      - {series: 'lolipop_gain_high{tenant="acme", learner="losing"}', values: 0.2x10 -0.01x20}
      - {series: 'lolipop_gain_high{tenant="acme", learner="unproven"}', values: 0.01x30}
    alert_rule_test:
      - {alertname: LolipopLearnerLosing, eval_time: 15m}
      - alertname: LolipopLearnerLosing
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning, tenant: acme, learner: losing}
            exp_annotations: {summary: "acme/losing earns less than its baseline, with 95% confidence."}

  - name: The server fails
    interval: 1m
    input_series:
      - {series: 'lolipop_requests_total{job="failing"}', values: 0+100x60}
      - {series: 'lolipop_refusals_total{job="failing", status="503"}', values: _x20 20+20x15 320x25}
      - {series: 'lolipop_requests_total{job="one-burst"}', values: 0+100x60}
      - {series: 'lolipop_refusals_total{job="one-burst", status="500"}', values: _x22 200x38}
      - {series: 'lolipop_requests_total{job="few-failures"}', values: 0+100x60}
      - {series: 'lolipop_refusals_total{job="few-failures", status="503"}', values: 0+1x60}
      - {series: 'lolipop_requests_total{job="callers-fault"}', values: 0+100x60}
      - {series: 'lolipop_refusals_total{job="callers-fault", status="429"}', values: 0+50x60}
      - {series: 'lolipop_requests_total{job="few-requests"}', values: 0+1x60}
      - {series: 'lolipop_refusals_total{job="few-requests", status="503"}', values: _x22 1x38}
    alert_rule_test:
      - {alertname: LolipopServerErrors, eval_time: 19m}
      - alertname: LolipopServerErrors
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical, job: failing}
            exp_annotations: {summary: failing had over 5 server errors per 100 requests in the last 10 minutes.}
          - exp_labels: {severity: critical, job: one-burst}
            exp_annotations: {summary: one-burst had over 5 server errors per 100 requests in the last 10 minutes.}
      - {alertname: LolipopServerErrors, eval_time: 55m}

  - name: A fit finds something wrong
    interval: 1m
    input_series:
      - {series: 'lolipop_diagnostics{tenant="acme", learner="shaken", finding="change"}', values: 0x10 1x90}
      - {series: 'lolipop_diagnostics{tenant="acme", learner="shaken", finding="poorFit"}', values: 0x100}
      # An old finding is no news when its learner moves to another silo.
      - {series: 'lolipop_diagnostics{tenant="acme", learner="moved", finding="change", instance="a"}', values: 2x10 stale}
      - {series: 'lolipop_diagnostics{tenant="acme", learner="moved", finding="change", instance="b"}', values: _x12 2x88}
    alert_rule_test:
      - {alertname: LolipopNewDiagnostic, eval_time: 5m}
      - alertname: LolipopNewDiagnostic
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: info, tenant: acme, learner: shaken, finding: change}
            exp_annotations: {summary: acme/shaken has a new change diagnostic. Read it in the status.}
      - {alertname: LolipopNewDiagnostic, eval_time: 90m}

  - name: Storage is slow
    interval: 1m
    input_series:
      - {series: 'lolipop_commit_duration_seconds_bucket{instance="slow", le="1"}', values: 0+900x30}
      - {series: 'lolipop_commit_duration_seconds_bucket{instance="slow", le="2.5"}', values: 0+1000x30}
      - {series: 'lolipop_commit_duration_seconds_bucket{instance="slow", le="+Inf"}', values: 0+1000x30}
      - {series: 'lolipop_commit_duration_seconds_bucket{instance="fast", le="1"}', values: 0+999x30}
      - {series: 'lolipop_commit_duration_seconds_bucket{instance="fast", le="2.5"}', values: 0+1000x30}
      - {series: 'lolipop_commit_duration_seconds_bucket{instance="fast", le="+Inf"}', values: 0+1000x30}
    alert_rule_test:
      - {alertname: LolipopStorageSlow, eval_time: 5m}
      - alertname: LolipopStorageSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, instance: slow}
            exp_annotations: {summary: More than 1% of the commits on slow take over a second.}

  - name: A silo is down
    interval: 1m
    input_series:
      - {series: 'up{job="growth/lolipop", instance="dead"}', values: 1x10 0x20}
      - {series: 'up{job="growth/lolipop", instance="restarted"}', values: 1x17 0 0 0 1x10}
      - {series: 'up{job="something-else", instance="other"}', values: 0x30}
    alert_rule_test:
      - {alertname: LolipopSiloDown, eval_time: 10m}
      - alertname: LolipopSiloDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, job: growth/lolipop, instance: dead}
            exp_annotations: {summary: "dead can't be scraped: it is down, or the metrics key is wrong."}

  - name: A silo isn't ready, or its disk is full
    interval: 1m
    input_series:
      - {series: 'lolipop_ready{instance="cut-off"}', values: 1x5 0x10}
      - {series: 'lolipop_ready{instance="draining"}', values: 1x9 0 1x5}
      - {series: 'lolipop_disk_full{instance="full"}', values: 0x5 1x10}
      - {series: 'lolipop_disk_full{instance="roomy"}', values: 0x15}
    alert_rule_test:
      - {alertname: LolipopNotReady, eval_time: 5m}
      - alertname: LolipopNotReady
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, instance: cut-off}
            exp_annotations: {summary: "cut-off isn't ready. Its /readyz says why."}
      - alertname: LolipopDiskFull
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, instance: full}
            exp_annotations: {summary: "The disk of full is full or nearly so, and writes may fail."}

  - name: One deployment loses all its targets
    interval: 1m
    input_series:
      - {series: 'up{job="gone/lolipop", instance="a"}', values: 1x10 stale}
      - {series: 'up{job="moved/lolipop", instance="old"}', values: 1x10 stale}
      - {series: 'up{job="moved/lolipop", instance="new"}', values: _x12 1x20}
    alert_rule_test:
      - {alertname: LolipopTargetsAbsent, eval_time: 10m}
      - alertname: LolipopTargetsAbsent
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, job: gone/lolipop}
            exp_annotations: {summary: Prometheus finds no silo of gone/lolipop to scrape.}

  - name: No silo was ever found
    interval: 1m
    input_series:
      - {series: 'up{job="something-else"}', values: 1x10}
    alert_rule_test:
      - alertname: LolipopTargetsAbsent
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, job: lolipop}
            exp_annotations: {summary: Prometheus finds no silo of lolipop to scrape.}

  - name: Metrics overflow
    interval: 1m
    input_series:
      - {series: 'lolipop_episodes_started_total{instance="full", otel_metric_overflow="true"}', values: _x5 1x5}
      - {series: 'lolipop_cover_lookups_total{instance="full", otel_metric_overflow="true"}', values: _x5 1x5}
      - {series: 'lolipop_episodes_started_total{instance="roomy", tenant="acme"}', values: 1x10}
    alert_rule_test:
      - {alertname: LolipopMetricsOverflow, eval_time: 3m}
      - alertname: LolipopMetricsOverflow
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: info, instance: full}
            exp_annotations: {summary: "full has run out of label sets, so new learners there get no series of their own."}
