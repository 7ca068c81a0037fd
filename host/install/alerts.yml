# Prometheus alert rules. The first expects the scrape job to be named "hnbgw".
groups:
  - name: hnbgw
    rules:
      - alert: HnbgwDown
        expr: up{job="hnbgw"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: HnbgwNoCore
        expr: hnbgw_nodes_ready == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no MSC or SGSN"
      - alert: HnbgwNodeDown
        expr: hnbgw_node_ready == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} takes no connections from {{ $labels.instance }}"
      - alert: HnbgwLinkDown
        expr: hnbgw_link_active == 0 unless hnbgw_link_standby == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} carries no traffic"
      - alert: HnbgwCellsLost
        expr: >-
          hnbgw_cells < 0.8 * max_over_time(hnbgw_cells[30m]) - 2 and hnbgw_draining == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has lost over a fifth of its cells"
      - alert: HnbgwNearlyFull
        expr: hnbgw_pool_used / hnbgw_pool_limit > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near limits.{{ $labels.pool }}"
      - alert: HnbgwOverloaded
        expr: rate(hnbgw_overloads_sent_total[5m]) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is turning new connections or pages away"
      - alert: HnbgwBearersFailing
        expr: >-
          rate(hnbgw_bearers_failed_total[10m]) + rate(hnbgw_bearers_refused_total[10m])
          > 0.05 * rate(hnbgw_bearers_established_total[10m]) + 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of the bearers of {{ $labels.instance }} fail"
      - alert: HnbgwHandoversFailing
        expr: >-
          sum without (cause, event) (rate(hnbgw_events_total{event="handover_failed"}[10m]))
          > 0.1 * (rate(hnbgw_relocations_rnsap_total[10m])
          + rate(hnbgw_relocations_inbound_total[10m])
          + rate(hnbgw_relocations_hidden_total[10m])) + 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 10% of the handovers of {{ $labels.instance }} fail"
      - alert: HnbgwDroppingPackets
        expr: >-
          sum without (reason) (rate(hnbgw_dropped_packets_total[5m]))
          > 0.01 * rate(hnbgw_fast_path_packets_total[5m]) + 10
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops over 1% of the user plane"
      - alert: HnbgwBackendFailed
        expr: hnbgw_backend_failed == 1
        for: 0m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has fallen back to the software back end"
      - alert: HnbgwLoopSlow
        expr: histogram_quantile(0.99, rate(hnbgw_loop_turn_seconds_bucket[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Signalling waits over 50 ms in {{ $labels.instance }}"
      - alert: HnbgwRestartNeeded
        expr: hnbgw_restart_needed == 1
        for: 1d
        labels: {severity: info}
        annotations:
          summary: "The configuration of {{ $labels.instance }} waits for a restart"
