"""The codec against messages that real nodes have sent and accepted."""

import json

import pytest

from controller.model.identities import CellId, Plmn
from e2gateway.codec import e2ap, kpm, messages, rc
from e2gateway.codec.e2ap import Ie
from e2gateway.codec.e2sm import write_cgi
from e2gateway.codec.messages import Request
from e2gateway.codec.per import Choice, Octets, Sequence, Text
from e2gateway.identity import NodeId, SetupRefused
from e2gateway.settings import GnbSettings
from e2gateway.ues import ReportedUe

PEERS = ["srsran", "flexric-v2", "flexric-v3"]
NAMES = ["DRB.UEThpDl", "DRB.UEThpUl", "RRU.PrbTotDl", "RRU.PrbTotUl", "RRU.PrbUsedDl"]


@pytest.fixture
def recorded(shared):
    return lambda peer, pattern: {
        file.name: bytes.fromhex(file.read_text())
        for file in sorted((shared / "e2ap" / peer).glob(f"{pattern}.hex"))
    }


def kpm_header(time_bytes):
    """The gateway has no use for it."""
    fields = {
        "colletStartTime": Octets(time_bytes),
        "fileFormatversion?": Text(0, 15),
        "senderName?": Text(0, 400),
        "senderType?": Text(0, 8),
        "vendorName?": Text(0, 32),
    }
    return Sequence(
        {"indicationHeader-formats": Choice({"indicationHeader-Format1": Sequence(fields)})}
    )


def as_json(value):
    match value:
        case bytes():
            return value.hex()
        case (int(number), int(bits)):
            return [(number << -bits % 8).to_bytes((bits + 7) // 8).hex(), bits]
        case dict():
            return {name: as_json(each) for name, each in value.items()}
        case list() | tuple():
            return [as_json(each) for each in value]
    return value


def parts_of(message, peer):
    """The service models' encodings in a message, each with its type."""
    match message.name:
        case "E2setupRequest":
            for each in messages.announced_functions(message):
                oid = each["ranFunctionOID"]
                kind = kpm.DEFINITION if oid in kpm.OIDS else {rc.OID: rc.DEFINITION}[oid]
                yield f"function {each['ranFunctionID']} {oid}", kind, each["ranFunctionDefinition"]
        case "RICsubscriptionRequest":
            details = message[Ie.SUBSCRIPTION]
            yield "trigger", kpm.TRIGGER, details["ricEventTriggerDefinition"]
            yield (
                "action",
                kpm.ACTION,
                details["ricAction-ToBeSetup-List"][0]["value"][1]["ricActionDefinition"],
            )
        case "RICcontrolRequest":
            yield "header", rc.HEADER, message[Ie.CONTROL_HEADER]
            yield "message", rc.MESSAGE, message[Ie.CONTROL_MESSAGE]
        case "RICindication":
            yield (
                "header",
                kpm_header(4 if peer == "flexric-v2" else 8),
                message[Ie.INDICATION_HEADER],
            )
            yield "message", kpm.INDICATION, message[Ie.INDICATION_MESSAGE]


@pytest.mark.parametrize("peer", PEERS)
def test_every_message_decodes_to_the_recorded_values(shared, recorded, peer):
    expected = json.loads((shared / "e2ap" / peer / "decoded.json").read_text())
    for name, data in recorded(peer, "*").items():
        message = e2ap.decode(data)
        assert name.endswith(f"-{message.name}.hex")
        found = {key: as_json(kind.decode(part)) for key, kind, part in parts_of(message, peer)}
        if message.name == "E2setupRequest":
            found["node"] = json.loads(json.dumps(message[Ie.NODE_ID], default=bytes.hex))
        wanted = expected.pop(name, {})
        if peer == "flexric-v2" and "header" not in wanted:
            found.pop("header", None)
        assert found == wanted, name
    assert not expected


@pytest.mark.parametrize("peer", PEERS)
def test_the_same_requests_encode_to_the_recorded_bytes(recorded, peer):
    setups = recorded(peer, "*setupRequest").values()
    answers = [messages.setup_response(e2ap.decode(each)).encode() for each in setups]
    assert answers == list(recorded(peer, "*setupResponse").values())
    action = kpm.action(NAMES if peer == "srsran" else NAMES[:4], 1000, sst=1)
    subscription = messages.subscription_request(Request(1, 0, 2), kpm.trigger(1000), action)
    assert [subscription.encode()] == list(recorded(peer, "*subscriptionRequest").values())


def test_the_same_controls_encode_to_the_recorded_bytes(recorded):
    settings = GnbSettings(guami={"plmn": "001-01", "region": 0, "set": 0}, amf_ue_ids={1: 7})
    ue = ReportedUe.of(("gNB-DU-UEID", {"gNB-CU-UE-F1AP-ID": 1}), None, None, settings)
    quota = rc.slice_quota(Plmn("001-01"), 1, 1, 10, 30, dedicated_pct=5)
    handover = rc.handover(ue.at_cu, write_cgi(CellId("001-01-0000019B1")))
    assert [
        messages.control_request(Request(101, 0, 3), quota).encode(),
        messages.control_request(Request(102, 0, 3), handover).encode(),
    ] == list(recorded("srsran", "*controlRequest").values())


def test_what_srsran_offers_and_reports_is_understood(recorded):
    du, cu = map(e2ap.decode, recorded("srsran", "*setupRequest").values())
    assert [str(NodeId.of(each)) for each in (du, cu)] == ["001-01-gnb-411 DU 0", "001-01-gnb-411"]
    offers = [
        rc.offered(messages.announced_functions(each)[1]["ranFunctionDefinition"])
        for each in (du, cu)
    ]
    assert offers == [{rc.Action.SLICE_QUOTA}, {rc.Action.HANDOVER}]
    indication = e2ap.decode(recorded("srsran", "*")["11-node-RICindication.hex"])
    _, second = kpm.read_reports(indication[Ie.INDICATION_MESSAGE], [])
    assert second.values == dict(zip(NAMES, [1600, 0, 37, 0, 40], strict=True))


def test_e2ap_1_is_refused_by_name(recorded):
    (setup,) = recorded("e2sim-v1", "*").values()
    with pytest.raises(SetupRefused, match="E2AP 1"):
        NodeId.of(e2ap.decode(setup))
