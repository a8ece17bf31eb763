# A UE may move from 001-01 to 001-02, but not back. Every setting has its default.
plmn_tables:
  - name: roaming
    rules:
      - {match: {plmn: 001-01}, allow: [001-02]}
      - {match: {plmn: 001-02}, allow: []}
