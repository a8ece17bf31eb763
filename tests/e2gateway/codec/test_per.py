from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pycrate_asn1dir.E2AP import E2AP_IEs

from controller.model.identities import Plmn
from e2gateway.codec import e2ap, kpm, per, rc
from e2gateway.codec.bits import Malformed
from e2gateway.codec.e2sm import read_plmn, write_plmn
from tests.rig.e2_nodes import kpm_function, rc_function, setup_request

TYPES = [
    kpm.DEFINITION,
    kpm.TRIGGER,
    kpm.ACTION,
    kpm.INDICATION,
    rc.DEFINITION,
    rc.HEADER,
    rc.MESSAGE,
]


def values(kind, depth=2):
    match kind:
        case per.Integer():
            within = st.integers(*kind.bounds or ())
            return within | st.integers() if kind.extensible else within
        case per.Real():
            return st.floats(allow_nan=False)
        case per.Null():
            return st.none()
        case per.Enumerated():
            return st.sampled_from(kind.words)
        case per.Octets():
            return st.binary(min_size=kind.size or 0, max_size=kind.size)
        case per.Bits():
            return st.integers(kind.low, kind.high).flatmap(
                lambda n: st.tuples(st.integers(0, 2**n - 1), st.just(n))
            )
        case per.Text():
            return st.text(st.characters(codec="ascii"), min_size=kind.low, max_size=8)
        case per.ListOf():
            item = values(kind.item, depth)
            return item if item.is_empty else st.lists(item, min_size=kind.low, max_size=2)
        case per.Sequence():
            fields = {
                name: values(each, depth) for name, each in (kind.fields | kind.additions).items()
            }
            optional = {name: fields.pop(name) for name in [*kind.optional, *kind.additions]}
            return st.fixed_dictionaries(
                fields,
                optional={name: each for name, each in optional.items() if not each.is_empty},
            )
        case per.Choice():
            return st.one_of(
                st.tuples(st.just(name), values(each, depth))
                for name, each in (kind.root | kind.additions).items()
            )
        case per.Recursive() if depth:
            return values(kind.target(), depth - 1)
    return st.nothing()


@pytest.mark.parametrize("kind", [*TYPES, per.Real(), per.Integer()])
def test_any_value_comes_back_as_it_was_written(kind):
    @settings(max_examples=25)
    @given(values(kind))
    def check(value):
        assert kind.decode(kind.encode(value)) == value

    check()


@pytest.mark.parametrize("size", [0, 127, 128, 16383, 16384, 16385, 65536, 100_000])
def test_long_values_are_written_in_fragments_as_pycrate_writes_them(size):
    data = Random(size).randbytes(size)
    assert per.Octets().encode(data) == E2AP_IEs.RICindicationMessage.to_aper(data)
    assert per.Octets().decode(per.Octets().encode(data)) == data


def test_extensions_of_a_later_version_are_passed_over():
    later = per.ListOf(per.Sequence({"a": per.Integer()}, {"b": per.Octets(), "c": per.Real()}))
    data = later.encode([{"a": 1, "c": 2.5}, {"a": 2}])
    assert per.ListOf(per.Sequence({"a": per.Integer()})).decode(data) == [{"a": 1}, {"a": 2}]


def test_endless_nesting_is_malformed():
    nested = per.Sequence({"inner?": per.Recursive(lambda: nested)})
    with pytest.raises(Malformed, match="nested"):
        nested.decode(b"\x55" * 5000)


@pytest.mark.parametrize(("plmn", "digits"), [("001-01", "00f110"), ("310-410", "130014")])
def test_a_plmn_is_three_bytes(plmn, digits):
    assert write_plmn(Plmn(plmn)).hex() == digits
    assert read_plmn(bytes.fromhex(digits)) == plmn


def test_damaged_messages_are_read_or_malformed_and_spoil_no_later_one():
    report = {
        "ueID": ("gNB-DU-UEID", {"gNB-CU-UE-F1AP-ID": 1}),
        "measReport": {"measData": [{"measRecord": [("real", 1.5), ("integer", 300)]}]},
    }
    functions = [kpm_function(), rc_function(rc.Action.HANDOVER)]
    samples = {
        e2ap.decode: setup_request(functions).encode(),
        kpm.offered: functions[0]["value"][1]["ranFunctionDefinition"],
        rc.offered: functions[1]["value"][1]["ranFunctionDefinition"],
        rc.MESSAGE.decode: rc.slice_quota(Plmn("001-01"), 1, 1, 10, 30).message,
        lambda data: kpm.read_reports(data, ["a", "b"]): kpm.INDICATION.encode(
            {
                "indicationMessage-formats": (
                    "indicationMessage-Format3",
                    {"ueMeasReportList": [report]},
                )
            }
        ),
    }
    random = Random(1)
    for read, sample in samples.items():
        before = read(sample)
        for _ in range(500):
            damaged = bytearray(sample)
            for _ in range(random.randint(1, 3)):
                at = random.randrange(len(damaged))
                damaged[at : at + 1] = random.randbytes(random.choice([0, 1, 1, 1, 2]))
            with suppress(Malformed):
                read(bytes(damaged))
        assert read(sample) == before
