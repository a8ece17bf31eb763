# The defaults of ns-3's A3RsrpHandoverAlgorithm, as ranctl's settings.
xapps:
  - name: handover
    settings:
      a3_offset_db: 0
      hysteresis_db: 3
      time_to_trigger_ms: 256
      report_period_ms: 1024
      ping_pong_guard_ms: 0
