# The demo network: an invented coast about 4 km long, with three operators on test PLMNs.
#
#   001-01  covers the harbour town in the west
#   001-02  covers the hills in the east, and shares the mast in the middle
#   001-03  has an old UMTS network along the shore in the south, and one LTE cell
base_stations:
  - id: harbour-1
    links: [harbour-2, harbour-3]
    cells:
      - {id: 001-01-0000101, rat: lte, tac: 1, location: {lat: 50.0000, lon: -20.0300}, neighbours: [001-01-0000201, 001-01-0000301]}
  - id: harbour-2
    links: [harbour-3, bridge]
    cells:
      - {id: 001-01-0000201, rat: lte, tac: 1, location: {lat: 50.0040, lon: -20.0193}, neighbours: [001-01-0000101, 001-01-0000301, 001-01-0000401]}
  - id: harbour-3
    links: [bridge]
    cells:
      - {id: 001-01-0000301, rat: lte, tac: 2, location: {lat: 49.9967, lon: -20.0180}, neighbours: [001-01-0000101, 001-01-0000201, 001-01-0000401, 001-03-0003-0010001]}
  - id: bridge
    links: [hill-1]
    cells:
      - {id: 001-01-0000401, rat: lte, tac: 2, plmns: [001-01, 001-02], location: {lat: 50.0007, lon: -20.0073}, neighbours: [001-01-0000201, 001-01-0000301, 001-02-0000501]}
  - id: hill-1
    links: [hill-2, hill-3]
    cells:
      - {id: 001-02-0000501, rat: lte, tac: 11, location: {lat: 50.0027, lon: -19.9933}, neighbours: [001-01-0000401, 001-02-0000601, 001-02-0000701]}
  - id: hill-2
    links: [hill-3]
    cells:
      - {id: 001-02-0000601, rat: lte, tac: 11, location: {lat: 50.0053, lon: -19.9813}, neighbours: [001-02-0000501, 001-02-0000701]}
  - id: hill-3
    cells:
      - {id: 001-02-0000701, rat: lte, tac: 11, location: {lat: 49.9973, lon: -19.9827}, neighbours: [001-02-0000501, 001-02-0000601, 001-03-0000901]}
  - id: shore-rnc
    cells:
      - {id: 001-03-0003-0010001, rat: umts, location: {lat: 49.9873, lon: -20.0120}, neighbours: [001-01-0000301, 001-03-0003-0010002]}
      - {id: 001-03-0003-0010002, rat: umts, location: {lat: 49.9880, lon: -19.9987}, neighbours: [001-03-0003-0010001, 001-03-0000901]}
  - id: shore-1
    cells:
      - {id: 001-03-0000901, rat: lte, tac: 21, location: {lat: 49.9880, lon: -19.9853}, neighbours: [001-02-0000701, 001-03-0003-0010002]}

plmn_tables:
  - name: national-roaming
    rules:
      - match: {plmn: 001-01}
        allow: [001-02, 001-03]
      - match: {plmn: 001-02}
        allow: [001-01, {plmn: 001-03, rats: [lte]}]
      - match: {plmn: 001-03}
        allow: [001-01, {plmn: 001-02, action: redirect}]
