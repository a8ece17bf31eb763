# The same as too-late.yaml, with mobility_robustness on.
xapps:
  - {name: handover, settings: {time_to_trigger_ms: 2560}}
  - {name: mobility_robustness, enabled: true}
