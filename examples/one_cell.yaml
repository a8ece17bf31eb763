# One cell for slice_quotas.py to share out. With nowhere to go, its UEs need seldom report.
base_stations:
  - id: only
    cells:
      - {id: 001-01-0000101, rat: lte}

xapps:
  - name: handover
    settings: {report_period_ms: 10000}
