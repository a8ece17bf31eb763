import gzip
from contextlib import suppress
from random import Random

from google.protobuf.descriptor import FieldDescriptor
from hypothesis import given, settings
from hypothesis import strategies as st

from controller.cli.demo import DEMO_NETWORK
from controller.e2 import v1 as pb
from controller.importers.files import read_document
from controller.importers.imported import Options
from controller.model.errors import Invalid
from controller.model.identities import Identity
from tests.networks import CAMPUS, EAST, FACTORY, FAR, SMALL, SUPI, UE, WEST, A, B, city, venue
from tests.rig import Script
from tests.rig.script import setup

NODES = ["west", "east", "small", "far", "near-1", "far-1"]
WORDS = {
    "cell": [WEST, EAST, SMALL, FAR, CAMPUS],
    "plmn": [A, B],
    "node": NODES,
    "snpn": [FACTORY],
    "supi": [SUPI],
    "dnn": ["stadium"],
    "id": [WEST, "001-01-0000901"],
}
ABSURD = ["", "\0", "é" * 300, "001-01", "../x"]
SAMPLES = [
    DEMO_NETWORK.read_bytes()[:900],
    b"radio,mcc,net,area,cell,unit,lon,lat\nLTE,1,1,7,258,1,-20.5,50.2\n",
    b"table,plmn,allow,allow_rats,inter_plmn\nt,001-01,001-02,lte,yes\n",
    b"snpn,supi,valid_until,accesses\n999-42-00007ED9D5A,imsi-001019000000001,2030-01-31,3gpp\n",
    b"plmnID: '00101'\nnodes: {n: {cells: [1]}}\ncells: {c: {ncgi: 1, sector: {azimuth: 1}}}\n",
    gzip.compress(b"{}", mtime=0),
    b"PK\x03\x04",
]


def scalar(field, random):
    odd = random.random() < 0.04
    match field.cpp_type:
        case FieldDescriptor.CPPTYPE_STRING:
            fitting = next(
                (words for end, words in WORDS.items() if field.name.rstrip("s").endswith(end)),
                [""],
            )
            return random.choice(ABSURD if odd else fitting)
        case FieldDescriptor.CPPTYPE_FLOAT | FieldDescriptor.CPPTYPE_DOUBLE:
            usual = -random.randrange(60, 130) if "dbm" in field.name else random.random()
            return random.choice([float("nan"), float("inf"), 1e30]) if odd else usual
        case FieldDescriptor.CPPTYPE_BOOL:
            return random.random() < 0.5
        case _:
            return (
                2**31 - 1
                if odd
                else random.choice([3, 74, 75] if field.name == "cause" else [1, 1, 2])
            )


def fill(message, random):
    message.SetInParent()
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        if field.message_type is None and not field.is_repeated:
            setattr(message, field.name, scalar(field, random))
        elif field.message_type and field.message_type.GetOptions().map_entry:
            continue
        elif field.is_repeated:
            for _ in range(random.randrange(3)):
                fill(value.add(), random) if field.message_type else value.append(
                    scalar(field, random)
                )
        elif field.name == "context" or random.random() < 0.3:
            fill(value, random)


def random_message(random, requests):
    bodies = [field.name for field in pb.AgentMessage.DESCRIPTOR.oneofs[0].fields]
    body = random.choice(bodies + ["measurement_report", "ue_update", "control_acknowledge"] * 8)
    message = pb.AgentMessage(
        node=random.choice(NODES[:2] * 4 + NODES), ue_id=random.choice([UE] * 20 + ABSURD)
    )
    fill(getattr(message, body), random)
    if body.startswith("control_") and requests:  # Some are on time, and some late or repeated.
        request = random.choice(requests[-2:])
        message.node, getattr(message, body).transaction_id = (
            request.node,
            request.control_request.transaction_id,
        )
    if body == "ue_update" and message.node in NODES[:2]:
        message.ue_update.context.serving_cell = WEST if message.node == "west" else EAST
    return message


async def test_random_messages_harm_nothing_but_their_sender(serve, field):
    controller = await serve("--clock", "simulated")
    api, random, requests = controller.api, Random(7), []
    await api.ok("PUT", "/network", city())
    await api.ok("PATCH", "/network", {k: v for k, v in venue().items() if k != "xapps"})
    async with Script(controller.grpc) as agent:
        await agent.tell(*map(setup, NODES))
        for _ in range(1000):
            messages = [random_message(random, requests) for _ in range(4)]
            heard = await agent.tell(*messages, after_ms=random.choice([0, 10, 700]))
            requests += [each for each in heard if each.HasField("control_request")]
        await agent.hang_up()
    assert {each["kind"] for each in await api.items("/decisions", limit=5000)} >= {
        "handover",
        "session",
        "access",
    }
    assert [each["problem"] for each in await api.items("/xapps") if each["failures"]] == []
    nodes = await field(controller)
    await nodes.run(10_000)
    await nodes.report(ue := await nodes.connect(WEST), -100, {EAST: -90})
    assert ue.cell.id == EAST
    assert "Traceback" not in (await controller.stop(15))[1]


@settings(max_examples=600)
@given(st.sampled_from(SAMPLES), st.data())
def test_damaged_files_are_read_or_refused_and_never_crash(sample, data):
    start = data.draw(st.integers(0, len(sample)))
    patch = data.draw(
        st.binary(max_size=8) | st.text('[]{},:"\n-!&*09 ', max_size=6).map(str.encode)
    )
    with suppress(Invalid):
        imported, _ = read_document(
            sample[:start] + patch + sample[start + data.draw(st.integers(0, 9)) :], Options()
        )
        assert isinstance(imported.document, dict)


@given(st.sampled_from(Identity.__subclasses__()), st.data())
def test_an_identity_is_refused_or_has_one_form(kind, data):
    value = data.draw(
        st.binary() | st.text() | st.floats() | st.from_regex(kind.pattern, fullmatch=True)
    )
    try:
        identity = kind(value)
    except ValueError:
        assert not (isinstance(value, str) and kind.pattern.fullmatch(value))
    else:
        assert kind(str(identity)) == identity
