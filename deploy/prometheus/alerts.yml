# Needs Prometheus 2.42 or later. docs/alerts.md is the runbook, and alerts.test.yml holds the tests.
groups:
  # A link's series move between replicas, so each rule keeps only the label "link".
  # A rule over a range goes on firing for that long after the series vanish. By then a link that went stale or split,
  # or a service that went down, has raised its own alert, so there is no moment of false calm.
  - name: tailcast-links
    rules:
      # What is happening pages somebody: a port that drops, or a mean load above the capacity.
      - alert: TailcastLinkAtRisk
        expr: |
          max by (link) (avg_over_time(tailcast_link_dropping[2m])) > 0.5
            or sum by (link) (count_over_time(tailcast_link_verdict{status="overloaded"}[5m]))
              / sum by (link) (count_over_time(tailcast_link_verdict[5m])) > 0.5
        for: 1m
        keep_firing_for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.link }} drops more than its target allows, or its mean load is above its capacity.'
          runbook: docs/alerts.md#tailcastlinkatrisk

      # What is only expected opens a ticket.
      - alert: TailcastOverflowForecast
        expr: |
          sum by (link) (count_over_time(tailcast_link_verdict{status="at-risk"}[5m]))
            / sum by (link) (count_over_time(tailcast_link_verdict[5m])) > 0.5
            unless max by (link) (avg_over_time(tailcast_link_dropping[5m])) > 0.5
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} is forecast to miss its target of overflow, loss, delay or transfer rate.'
          runbook: docs/alerts.md#tailcastoverflowforecast

      - alert: TailcastClassAtRisk
        expr: |
          sum by (link, class) (count_over_time(tailcast_class_verdict{status=~"at-risk|overloaded"}[5m]))
            / sum by (link, class) (count_over_time(tailcast_class_verdict[5m])) > 0.5
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: 'The class {{ $labels.class }} of {{ $labels.link }} misses its target of loss or delay, or is forecast to.'
          runbook: docs/alerts.md#tailcastclassatrisk

      - alert: TailcastGroupFailure
        expr: max by (group) (tailcast_group_failure_verdict{status=~"at-risk|overloaded"})
        for: 10m
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.group }} could not carry its load with one member failed.'
          runbook: docs/alerts.md#tailcastgroupfailure

      # The queue of an rx link is at the far end, so nothing done here would make it known. An idle port is not in use.
      - alert: TailcastVerdictUnknown
        expr: |
          max by (link) (tailcast_link_verdict{status="unknown", link!~".*/rx"})
            unless max by (link) (tailcast_link_warning{code="split-link"} or tailcast_link_info{state="idle"})
        for: 10m
        keep_firing_for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} is down or silent, or has counts that cannot show its queue.'
          runbook: docs/alerts.md#tailcastverdictunknown

      - alert: TailcastHeadroomLow
        expr: |
          max by (link) (quantile_over_time(0.5, tailcast_safe_capacity_per_second[15m]))
            / max by (link) (last_over_time(tailcast_capacity_per_second[15m])) > 0.9
            unless max by (link) (last_over_time(tailcast_link_verdict{status="unknown"}[5m]))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} needs {{ $value | humanizePercentage }} of its capacity, with the safe margin.'
          runbook: docs/alerts.md#tailcastheadroomlow

      - alert: TailcastFullWithinADay
        expr: |
          max by (link) (last_over_time(tailcast_outlook_required_capacity_per_second[5m]))
            / max by (link) (last_over_time(tailcast_capacity_per_second[5m])) > 1
            unless max by (link) (tailcast_link_verdict{status="unknown", link=~".*/rx"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} is expected to need {{ $value | humanizePercentage }} of its capacity within 24 hours.'
          runbook: docs/alerts.md#tailcastfullwithinaday

      # With confidence c, the share of n horizons that miss has mean 1 - c and variance c(1 - c) / n.
      # The limit is three standard deviations above that mean.
      - alert: TailcastForecastsMissing
        expr: |
          max by (link) (
            tailcast_safe_capacity_miss_ratio
              > 1 - tailcast_safe_capacity_confidence_ratio + 3 * sqrt(
                tailcast_safe_capacity_confidence_ratio * (1 - tailcast_safe_capacity_confidence_ratio)
                  / (tailcast_scored_horizons >= 8)
              )
          )
            unless max by (link) (tailcast_link_verdict{status="unknown"})
        for: 15m
        keep_firing_for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} needed more than its safe capacity in {{ $value | humanizePercentage }} of recent horizons.'
          runbook: docs/alerts.md#tailcastforecastsmissing

      - alert: TailcastLinkStale
        expr: max by (link) (tailcast_link_info{state="stale"})
        for: 2m
        keep_firing_for: 2m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} has no recent slots, and so no forecast.'
          runbook: docs/alerts.md#tailcastlinkstale

      - alert: TailcastLinkSplit
        expr: max by (link) (tailcast_link_warning{code="split-link"})
        for: 2m
        keep_firing_for: 2m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.link }} arrives on more than one partition, and so has no forecast.'
          runbook: docs/alerts.md#tailcastlinksplit

  - name: tailcast-service
    rules:
      - alert: TailcastDown
        expr: absent(tailcast_ready == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No tailcast replica is ready, so the links are not being watched.
          runbook: docs/alerts.md#tailcastdown

      - alert: TailcastReplicaDown
        expr: max by (instance) (tailcast_ready == 0 or up{job="tailcast"} == 0)
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} is not ready, or cannot be scraped.'
          runbook: docs/alerts.md#tailcastreplicadown

      # The backlog in seconds of reading, which suits a fleet of any size. With nothing read it is infinite.
      - alert: TailcastConsumerLag
        expr: sum by (instance) (tailcast_kafka_lag_records) / sum by (instance) (rate(tailcast_records_total[5m])) > 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} has more than a minute of reading left to do on Kafka.'
          runbook: docs/alerts.md#tailcastconsumerlag

      - alert: TailcastCheckpointsFailing
        expr: |
          max by (instance) (tailcast_checkpoint_age_seconds) > 60
            or sum by (instance) (rate(tailcast_checkpoints_total{result!="saved"}[3m]))
              / sum by (instance) (rate(tailcast_checkpoints_total[3m])) > 0.1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} is failing to save its state to Redis.'
          runbook: docs/alerts.md#tailcastcheckpointsfailing

  # Without a bridge, none of these has a series to fire on.
  - name: tailcast-bridge
    rules:
      # A bridge that is gone takes its series with it, so a topic is remembered for an hour.
      - alert: TailcastBridgeNotReading
        expr: |
          max by (topic) (max_over_time(tailcast_bridge_reading[1h]))
            unless max by (topic) (tailcast_bridge_reading) == 1
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: 'No bridge reads {{ $labels.topic }}, so its links are not being watched.'
          runbook: docs/alerts.md#tailcastbridgenotreading

      - alert: TailcastBridgeDown
        expr: max by (instance) (tailcast_bridge_ready == 0 or up{job="tailcast-bridge"} == 0)
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: 'The bridge {{ $labels.instance }} is not ready, or cannot be scraped.'
          runbook: docs/alerts.md#tailcastbridgedown

      - alert: TailcastBridgeLag
        expr: max by (topic) (tailcast_bridge_lag_messages) / sum by (topic) (rate(tailcast_bridge_messages_total[5m])) > 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The bridge has more than a minute of reading left to do on {{ $labels.topic }}.'
          runbook: docs/alerts.md#tailcastbridgelag

      # A topic may hold other metrics too, so unreadable messages beside good ones are no fault.
      - alert: TailcastBridgeUnreadable
        expr: |
          sum by (topic) (rate(tailcast_bridge_messages_total[15m])) > 0
            unless sum by (topic) (rate(tailcast_bridge_samples_total[15m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Messages arrive on {{ $labels.topic }}, but the bridge finds no counts in them.'
          runbook: docs/alerts.md#tailcastbridgeunreadable
