import pytest

from controller.importers.structured import read_structured
from controller.model.errors import Unreadable

DOUBLING = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)
)


def test_anchors_and_merges_work():
    assert read_structured(b"a: &a {x: 1, y: 1}\nb: {<<: *a, y: 2}")["b"] == {"x": 1, "y": 2}


def test_no_number_is_read_as_octal_or_in_base_sixty():
    assert read_structured(b"a: [00101, -012, 1:30, 0, 10, 0x1F]")["a"] == [
        "00101",
        "-012",
        "1:30",
        0,
        10,
        31,
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DOUBLING, "aliases repeat"),
        ("&a [*a]", "inside its own anchor"),
        ("[" * 100_000, "nested more than"),
        ("a: " + "[" * 100_000, "nest"),
        ("a: 1\n---\nb: 2", "2 YAML documents"),
        ("a:\n\tb: 1", "line 2, column 1.*not tabs"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_safely_is_refused(text, cause):
    with pytest.raises(Unreadable, match=cause):
        read_structured(text.encode())
