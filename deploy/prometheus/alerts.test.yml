# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a forecast only warns, and one spike is not enough
    interval: 1m
    input_series:
      - series: tailcast_link_verdict{link="hot",status="at-risk"}
        values: 1x20
      - series: tailcast_link_dropping{link="hot"}
        values: 0x20
      - series: tailcast_link_verdict{link="spike",status="within-target"}
        values: 1x5 stale 1x13
      - series: tailcast_link_verdict{link="spike",status="at-risk"}
        values: _x6 1 stale
    alert_rule_test:
      - { eval_time: 2m, alertname: TailcastOverflowForecast, exp_alerts: [] }
      - { eval_time: 20m, alertname: TailcastLinkAtRisk, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcastOverflowForecast
        exp_alerts:
          - exp_labels: { link: hot, severity: warning }
            exp_annotations:
              summary: hot is forecast to miss its target of overflow, loss, delay or transfer rate.
              runbook: docs/alerts.md#tailcastoverflowforecast

  - name: a class that misses its target is named, and its neighbours are not
    interval: 1m
    input_series:
      - series: tailcast_class_verdict{link="edge",class="voice",status="at-risk"}
        values: 1x20
      - series: tailcast_class_verdict{link="edge",class="bulk",status="within-target"}
        values: 1x20
    alert_rule_test:
      - { eval_time: 2m, alertname: TailcastClassAtRisk, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcastClassAtRisk
        exp_alerts:
          - exp_labels: { link: edge, class: voice, severity: warning }
            exp_annotations:
              summary: The class voice of edge misses its target of loss or delay, or is forecast to.
              runbook: docs/alerts.md#tailcastclassatrisk

  - name: a group that cannot lose a member warns, also across a move between replicas
    interval: 1m
    input_series:
      - series: tailcast_group_failure_verdict{group="london",status="at-risk",instance="a"}
        values: 1x14 stale
      - series: tailcast_group_failure_verdict{group="london",status="at-risk",instance="b"}
        values: _x18 1x10
      - series: tailcast_group_failure_verdict{group="paris",status="marginal"}
        values: 1x30
    alert_rule_test:
      - { eval_time: 5m, alertname: TailcastGroupFailure, exp_alerts: [] }
      - eval_time: 20m
        alertname: TailcastGroupFailure
        exp_alerts:
          - exp_labels: { group: london, severity: warning }
            exp_annotations:
              summary: london could not carry its load with one member failed.
              runbook: docs/alerts.md#tailcastgroupfailure

  - name: a port that drops pages within three minutes, alone, and no longer soon after it stops
    interval: 1m
    input_series:
      - series: tailcast_link_dropping{link="full"}
        values: 0x9 1x9 0x10
      - series: tailcast_link_verdict{link="full",status="marginal"}
        values: 1x9 stale _x9 1x10
      - series: tailcast_link_verdict{link="full",status="at-risk"}
        values: _x10 1x9 stale
    alert_rule_test:
      - { eval_time: 9m, alertname: TailcastLinkAtRisk, exp_alerts: [] }
      - eval_time: 12m
        alertname: TailcastLinkAtRisk
        exp_alerts:
          - exp_labels: { link: full, severity: critical }
            exp_annotations:
              summary: full drops more than its target allows, or its mean load is above its capacity.
              runbook: docs/alerts.md#tailcastlinkatrisk
      - { eval_time: 18m, alertname: TailcastOverflowForecast, exp_alerts: [] }
      - { eval_time: 24m, alertname: TailcastLinkAtRisk, exp_alerts: [] }
      - { eval_time: 24m, alertname: TailcastOverflowForecast, exp_alerts: [] }

  - name: overload pages, with no drops counted
    interval: 1m
    input_series:
      - series: tailcast_link_verdict{link="over",status="overloaded"}
        values: 1x20
    alert_rule_test:
      - eval_time: 5m
        alertname: TailcastLinkAtRisk
        exp_alerts:
          - exp_labels: { link: over, severity: critical }
            exp_annotations:
              summary: over drops more than its target allows, or its mean load is above its capacity.
              runbook: docs/alerts.md#tailcastlinkatrisk
      - { eval_time: 10m, alertname: TailcastOverflowForecast, exp_alerts: [] }

  - name: a forecast stays one alert while the link moves to another replica, and ends with the risk
    interval: 1m
    input_series:
      - series: tailcast_link_verdict{link="hot",instance="a",status="at-risk"}
        values: 1x5 stale
      - series: tailcast_link_verdict{link="hot",instance="b",status="at-risk"}
        values: _x7 1x5 stale
      - series: tailcast_link_verdict{link="hot",instance="b",status="within-target"}
        values: _x13 1x10
    alert_rule_test:
      - eval_time: 6m
        alertname: TailcastOverflowForecast
        exp_alerts:
          - exp_labels: { link: hot, severity: warning }
            exp_annotations:
              summary: hot is forecast to miss its target of overflow, loss, delay or transfer rate.
              runbook: docs/alerts.md#tailcastoverflowforecast
      - eval_time: 8m
        alertname: TailcastOverflowForecast
        exp_alerts:
          - exp_labels: { link: hot, severity: warning }
            exp_annotations:
              summary: hot is forecast to miss its target of overflow, loss, delay or transfer rate.
              runbook: docs/alerts.md#tailcastoverflowforecast
      - { eval_time: 17m, alertname: TailcastOverflowForecast, exp_alerts: [] }

  - name: a link that drops and goes stale raises that alert before the other ends
    interval: 1m
    input_series:
      - series: tailcast_link_dropping{link="hot"}
        values: 1x9 stale
      - series: tailcast_link_info{link="hot",state="ready"}
        values: 1x9 stale _x10 1x10
      - series: tailcast_link_info{link="hot",state="stale"}
        values: _x10 1x10 stale
    alert_rule_test:
      - { eval_time: 11m, alertname: TailcastLinkStale, exp_alerts: [] }
      - eval_time: 12m
        alertname: TailcastLinkStale
        exp_alerts:
          - exp_labels: { link: hot, severity: warning }
            exp_annotations:
              summary: hot has no recent slots, and so no forecast.
              runbook: docs/alerts.md#tailcastlinkstale
      - eval_time: 12m
        alertname: TailcastLinkAtRisk
        exp_alerts:
          - exp_labels: { link: hot, severity: critical }
            exp_annotations:
              summary: hot drops more than its target allows, or its mean load is above its capacity.
              runbook: docs/alerts.md#tailcastlinkatrisk
      - { eval_time: 16m, alertname: TailcastLinkAtRisk, exp_alerts: [] }
      - { eval_time: 25m, alertname: TailcastLinkStale, exp_alerts: [] }

  - name: an unknown link warns, unless it is split, unused or the rx half of a port
    interval: 1m
    input_series:
      - series: tailcast_link_verdict{link="a/tx",status="unknown"}
        values: 1x20
      - series: tailcast_link_verdict{link="a/rx",status="unknown"}
        values: 1x20
      - series: tailcast_safe_capacity_per_second{link="a/rx"}
        values: 1500x20
      - series: tailcast_outlook_required_capacity_per_second{link="a/rx"}
        values: 1100x20
      - series: tailcast_capacity_per_second{link="a/rx"}
        values: 1000x20
      - series: tailcast_link_verdict{link="unused",status="unknown"}
        values: 1x20
      - series: tailcast_link_info{link="unused",state="idle"}
        values: 1x20
      - series: tailcast_link_verdict{link="split",status="unknown"}
        values: 1x20
      - series: tailcast_link_warning{link="split",code="split-link"}
        values: 1x20
    alert_rule_test:
      - { eval_time: 9m, alertname: TailcastVerdictUnknown, exp_alerts: [] }
      - { eval_time: 15m, alertname: TailcastHeadroomLow, exp_alerts: [] }
      - { eval_time: 15m, alertname: TailcastFullWithinADay, exp_alerts: [] }
      - eval_time: 15m
        alertname: TailcastVerdictUnknown
        exp_alerts:
          - exp_labels: { link: a/tx, severity: warning }
            exp_annotations:
              summary: a/tx is down or silent, or has counts that cannot show its queue.
              runbook: docs/alerts.md#tailcastverdictunknown

  - name: the day ahead against the capacity
    interval: 1m
    input_series:
      - series: tailcast_outlook_required_capacity_per_second{link="evening"}
        values: 1200x30
      - series: tailcast_capacity_per_second{link="evening"}
        values: 1000x30
      - series: tailcast_outlook_required_capacity_per_second{link="roomy"}
        values: 900x30
      - series: tailcast_capacity_per_second{link="roomy"}
        values: 1000x30
    alert_rule_test:
      - { eval_time: 9m, alertname: TailcastFullWithinADay, exp_alerts: [] }
      - eval_time: 15m
        alertname: TailcastFullWithinADay
        exp_alerts:
          - exp_labels: { link: evening, severity: warning }
            exp_annotations:
              summary: evening is expected to need 120% of its capacity within 24 hours.
              runbook: docs/alerts.md#tailcastfullwithinaday

  - name: headroom under a tenth
    interval: 1m
    input_series:
      - series: tailcast_safe_capacity_per_second{link="tight",instance="a"}
        values: 950x20
      - series: tailcast_capacity_per_second{link="tight",instance="a"}
        values: 1000x20
      - series: tailcast_safe_capacity_per_second{link="roomy",instance="a"}
        values: 850x20
      - series: tailcast_capacity_per_second{link="roomy",instance="a"}
        values: 1000x20
    alert_rule_test:
      - { eval_time: 9m, alertname: TailcastHeadroomLow, exp_alerts: [] }
      - eval_time: 15m
        alertname: TailcastHeadroomLow
        exp_alerts:
          - exp_labels: { link: tight, severity: warning }
            exp_annotations:
              summary: tight needs 95% of its capacity, with the safe margin.
              runbook: docs/alerts.md#tailcastheadroomlow

  # The limit is 0.259 for 32 horizons at 0.9, 0.418 for 8, and 0.765 for 32 at 0.5.
  - name: misses beyond what chance and the confidence allow
    interval: 1m
    input_series:
      - series: tailcast_safe_capacity_miss_ratio{link="missing",instance="a"}
        values: 0.3x20
      - series: tailcast_safe_capacity_confidence_ratio{link="missing",instance="a"}
        values: 0.9x20
      - series: tailcast_scored_horizons{link="missing",instance="a"}
        values: 32x20
      - series: tailcast_safe_capacity_miss_ratio{link="unlucky",instance="a"}
        values: 0.25x20
      - series: tailcast_safe_capacity_confidence_ratio{link="unlucky",instance="a"}
        values: 0.9x20
      - series: tailcast_scored_horizons{link="unlucky",instance="a"}
        values: 32x20
      - series: tailcast_safe_capacity_miss_ratio{link="young",instance="a"}
        values: 0.375x20
      - series: tailcast_safe_capacity_confidence_ratio{link="young",instance="a"}
        values: 0.9x20
      - series: tailcast_scored_horizons{link="young",instance="a"}
        values: 8x20
      - series: tailcast_safe_capacity_miss_ratio{link="new",instance="a"}
        values: 1x20
      - series: tailcast_safe_capacity_confidence_ratio{link="new",instance="a"}
        values: 0.9x20
      - series: tailcast_scored_horizons{link="new",instance="a"}
        values: 3x20
      - series: tailcast_safe_capacity_miss_ratio{link="median",instance="a"}
        values: 0.6x20
      - series: tailcast_safe_capacity_confidence_ratio{link="median",instance="a"}
        values: 0.5x20
      - series: tailcast_scored_horizons{link="median",instance="a"}
        values: 32x20
    alert_rule_test:
      - { eval_time: 14m, alertname: TailcastForecastsMissing, exp_alerts: [] }
      - eval_time: 16m
        alertname: TailcastForecastsMissing
        exp_alerts:
          - exp_labels: { link: missing, severity: warning }
            exp_annotations:
              summary: missing needed more than its safe capacity in 30% of recent horizons.
              runbook: docs/alerts.md#tailcastforecastsmissing

  - name: a link on two partitions
    interval: 1m
    input_series:
      - series: tailcast_link_warning{link="split",instance="a",code="split-link"}
        values: 1x10
      - series: tailcast_link_warning{link="split",instance="b",code="split-link"}
        values: 1x10
      - series: tailcast_link_warning{link="young",instance="a",code="uncalibrated"}
        values: 1x10
    alert_rule_test:
      - { eval_time: 1m, alertname: TailcastLinkSplit, exp_alerts: [] }
      - eval_time: 5m
        alertname: TailcastLinkSplit
        exp_alerts:
          - exp_labels: { link: split, severity: warning }
            exp_annotations:
              summary: split arrives on more than one partition, and so has no forecast.
              runbook: docs/alerts.md#tailcastlinksplit

  - name: one replica is lost, and then the other, whose alert outlives it until the outage is known
    interval: 1m
    input_series:
      - series: up{job="tailcast",instance="a"}
        values: 1x14 0x10
      - series: tailcast_ready{instance="a"}
        values: 1x14 stale
      - series: tailcast_queue_overflow_probability{link="hot",instance="a"}
        values: 0.02x14 stale
      - series: tailcast_target_probability{link="hot",instance="a"}
        values: 0.001x14 stale
      - series: tailcast_link_verdict{link="hot",instance="a",status="at-risk"}
        values: 1x14 stale
      - series: up{job="tailcast",instance="b"}
        values: 1x25
      - series: tailcast_ready{instance="b"}
        values: 1x4 0x20
      - series: up{job="other",instance="c"}
        values: 0x25
    alert_rule_test:
      - { eval_time: 7m, alertname: TailcastReplicaDown, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcastReplicaDown
        exp_alerts:
          - exp_labels: { instance: b, severity: warning }
            exp_annotations:
              summary: b is not ready, or cannot be scraped.
              runbook: docs/alerts.md#tailcastreplicadown
      - { eval_time: 16m, alertname: TailcastDown, exp_alerts: [] }
      - eval_time: 17m
        alertname: TailcastDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No tailcast replica is ready, so the links are not being watched.
              runbook: docs/alerts.md#tailcastdown
      - eval_time: 17m
        alertname: TailcastOverflowForecast
        exp_alerts:
          - exp_labels: { link: hot, severity: warning }
            exp_annotations:
              summary: hot is forecast to miss its target of overflow, loss, delay or transfer rate.
              runbook: docs/alerts.md#tailcastoverflowforecast
      - eval_time: 20m
        alertname: TailcastReplicaDown
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: a is not ready, or cannot be scraped.
              runbook: docs/alerts.md#tailcastreplicadown
          - exp_labels: { instance: b, severity: warning }
            exp_annotations:
              summary: b is not ready, or cannot be scraped.
              runbook: docs/alerts.md#tailcastreplicadown

  - name: no replica is even a target
    interval: 1m
    input_series: []
    alert_rule_test:
      - eval_time: 5m
        alertname: TailcastDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No tailcast replica is ready, so the links are not being watched.
              runbook: docs/alerts.md#tailcastdown

  - name: lag is judged by the pace of reading
    interval: 1m
    input_series:
      - series: tailcast_kafka_lag_records{instance="behind",partition="0"}
        values: 200x20
      - series: tailcast_records_total{instance="behind"}
        values: 0+60x20
      - series: tailcast_kafka_lag_records{instance="stuck",partition="0"}
        values: 5x20
      - series: tailcast_records_total{instance="stuck"}
        values: 7x20
      - series: tailcast_kafka_lag_records{instance="fast",partition="0"}
        values: 5000x20
      - series: tailcast_records_total{instance="fast"}
        values: 0+60000x20
      - series: tailcast_kafka_lag_records{instance="idle",partition="0"}
        values: 0x20
      - series: tailcast_records_total{instance="idle"}
        values: 7x20
    alert_rule_test:
      - { eval_time: 4m, alertname: TailcastConsumerLag, exp_alerts: [] }
      - eval_time: 10m
        alertname: TailcastConsumerLag
        exp_alerts:
          - exp_labels: { instance: behind, severity: warning }
            exp_annotations:
              summary: behind has more than a minute of reading left to do on Kafka.
              runbook: docs/alerts.md#tailcastconsumerlag
          - exp_labels: { instance: stuck, severity: warning }
            exp_annotations:
              summary: stuck has more than a minute of reading left to do on Kafka.
              runbook: docs/alerts.md#tailcastconsumerlag

  - name: checkpoints that hang or often fail, but not one short outage
    interval: 1m
    input_series:
      - series: tailcast_checkpoint_age_seconds{instance="hung",partition="0"}
        values: 0+60x20
      - series: tailcast_checkpoints_total{instance="hung",result="saved"}
        values: 9x20
      - series: tailcast_checkpoints_total{instance="hung",result="failed"}
        values: 0x20
      - series: tailcast_checkpoint_age_seconds{instance="flaky",partition="0"}
        values: 1x20
      - series: tailcast_checkpoints_total{instance="flaky",result="saved"}
        values: 0+40x20
      - series: tailcast_checkpoints_total{instance="flaky",result="failed"}
        values: 0+20x20
      - series: tailcast_checkpoint_age_seconds{instance="blip",partition="0"}
        values: 1x5 50 1x13
      - series: tailcast_checkpoints_total{instance="blip",result="saved"}
        values: 0+60x5 310+60x14
      - series: tailcast_checkpoints_total{instance="blip",result="failed"}
        values: 0x5 50x14
    alert_rule_test:
      - { eval_time: 4m, alertname: TailcastCheckpointsFailing, exp_alerts: [] }
      - eval_time: 11m
        alertname: TailcastCheckpointsFailing
        exp_alerts:
          - exp_labels: { instance: hung, severity: critical }
            exp_annotations:
              summary: hung is failing to save its state to Redis.
              runbook: docs/alerts.md#tailcastcheckpointsfailing
          - exp_labels: { instance: flaky, severity: critical }
            exp_annotations:
              summary: flaky is failing to save its state to Redis.
              runbook: docs/alerts.md#tailcastcheckpointsfailing

  - name: a topic that no bridge reads, but not one that a standby takes over
    interval: 1m
    input_series:
      - series: tailcast_bridge_reading{instance="a",topic="handed-over"}
        values: 1x4 stale
      - series: tailcast_bridge_reading{instance="b",topic="handed-over"}
        values: 0x5 1x15
      - series: tailcast_bridge_reading{instance="a",topic="gone"}
        values: 1x4 stale
      - series: tailcast_bridge_reading{instance="b",topic="failing"}
        values: 1x4 0x16
    alert_rule_test:
      - { eval_time: 7m, alertname: TailcastBridgeNotReading, exp_alerts: [] }
      - eval_time: 15m
        alertname: TailcastBridgeNotReading
        exp_alerts:
          - exp_labels: { topic: gone, severity: critical }
            exp_annotations:
              summary: No bridge reads gone, so its links are not being watched.
              runbook: docs/alerts.md#tailcastbridgenotreading
          - exp_labels: { topic: failing, severity: critical }
            exp_annotations:
              summary: No bridge reads failing, so its links are not being watched.
              runbook: docs/alerts.md#tailcastbridgenotreading

  - name: bridges that are not ready or not scraped, but not one that restarts
    interval: 1m
    input_series:
      - series: tailcast_bridge_ready{instance="unready"}
        values: 0x10
      - series: up{instance="dead",job="tailcast-bridge"}
        values: 0x10
      - series: tailcast_bridge_ready{instance="restarted"}
        values: 1x4 0 1x5
    alert_rule_test:
      - { eval_time: 2m, alertname: TailcastBridgeDown, exp_alerts: [] }
      - eval_time: 6m
        alertname: TailcastBridgeDown
        exp_alerts:
          - exp_labels: { instance: unready, severity: warning }
            exp_annotations:
              summary: The bridge unready is not ready, or cannot be scraped.
              runbook: docs/alerts.md#tailcastbridgedown
          - exp_labels: { instance: dead, severity: warning }
            exp_annotations:
              summary: The bridge dead is not ready, or cannot be scraped.
              runbook: docs/alerts.md#tailcastbridgedown

  - name: a bridge that falls behind or finds no counts, but not on a busy or an idle topic
    interval: 1m
    input_series:
      - series: tailcast_bridge_lag_messages{topic="behind"}
        values: 9000x20
      - series: tailcast_bridge_messages_total{topic="behind"}
        values: 0+6000x20
      - series: tailcast_bridge_samples_total{topic="behind"}
        values: 0+6000x20
      - series: tailcast_bridge_lag_messages{topic="protobuf"}
        values: 9000x20
      - series: tailcast_bridge_messages_total{topic="protobuf"}
        values: 0+600000x20
      - series: tailcast_bridge_samples_total{topic="protobuf"}
        values: 0x20
      - series: tailcast_bridge_lag_messages{topic="idle"}
        values: 0x20
      - series: tailcast_bridge_messages_total{topic="idle"}
        values: 7x20
      - series: tailcast_bridge_samples_total{topic="idle"}
        values: 0x20
    alert_rule_test:
      - { eval_time: 4m, alertname: TailcastBridgeLag, exp_alerts: [] }
      - eval_time: 12m
        alertname: TailcastBridgeLag
        exp_alerts:
          - exp_labels: { topic: behind, severity: warning }
            exp_annotations:
              summary: The bridge has more than a minute of reading left to do on behind.
              runbook: docs/alerts.md#tailcastbridgelag
      - { eval_time: 4m, alertname: TailcastBridgeUnreadable, exp_alerts: [] }
      - eval_time: 12m
        alertname: TailcastBridgeUnreadable
        exp_alerts:
          - exp_labels: { topic: protobuf, severity: warning }
            exp_annotations:
              summary: Messages arrive on protobuf, but the bridge finds no counts in them.
              runbook: docs/alerts.md#tailcastbridgeunreadable
