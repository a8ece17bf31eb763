"""A1 policies for traffic steering."""

from tests.networks import UE

TYPE = "//A1-P/v2/policytypes/ORAN_TrafficSteeringPreference_2.0.0"
POLICY = f"{TYPE}/policies/p1"


def cell_id(cell):
    return {"plmnId": {"mcc": cell[:3], "mnc": cell[4:6]}, "cId": {"ecI": int(cell[7:], 16)}}


def policy(preference, *cells, scope=None, **more):
    statement = {"cellIdList": list(map(cell_id, cells)), "preference": preference, **more}
    return {"scope": scope or {"ueId": UE}, "tspResources": [statement]}
