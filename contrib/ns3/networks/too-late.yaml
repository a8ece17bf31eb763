# A time-to-trigger that is far too long for cars, so that calls are lost.
xapps:
  - {name: handover, settings: {time_to_trigger_ms: 2560}}
