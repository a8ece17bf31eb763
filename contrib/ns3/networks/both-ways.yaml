# Two operators that take each other's UEs. Every setting has its default.
plmn_tables:
  - name: roaming
    rules:
      - {match: {plmn: 001-01}, allow: [001-02]}
      - {match: {plmn: 001-02}, allow: [001-01]}
