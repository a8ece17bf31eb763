import pytest

from controller.model.identities import CellId, Name, Plmn, Rat, UeId


@pytest.mark.parametrize("written", ["272-01", "27201", " 272-01 ", {"mcc": "272", "mnc": "01"}])
def test_a_plmn_is_read_in_each_of_its_forms(written):
    assert Plmn(written) == "272-01"


def test_two_and_three_digit_mncs_are_different_networks():
    assert (Plmn("00101"), Plmn("001001")) == ("001-01", "001-001")


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (65, '65 is a number; write the PLMN as text, like "001-01"'),
        ({"mcc": 1, "mnc": 1}, "leading zeros"),
        ("1-1", "'1-1' is not a valid PLMN"),
        ("٢٧٢-٠١", "not a valid PLMN"),  # noqa: RUF001
        (None, "empty"),
    ],
)
def test_a_plmn_is_never_guessed(written, message):
    with pytest.raises(ValueError, match=message):
        Plmn(written)


@pytest.mark.parametrize(
    ("written", "rat", "plmn", "lac"),
    [
        ("272-01-1ab6a02", Rat.LTE, "272-01", None),
        ("001-001-000000101", Rat.NR, "001-001", None),
        ("272-03-0BBA-002CB76", Rat.UMTS, "272-03", 3002),
        ("272-01-0bba-1f40", Rat.GSM, "272-01", 3002),
    ],
)
def test_the_form_of_a_cell_identity_tells_its_parts(written, rat, plmn, lac):
    cell = CellId(written)
    assert (cell, cell.rat, cell.plmn, cell.lac) == (written.upper(), rat, plmn, lac)


def test_a_ue_id_is_lower_case():
    assert UeId("00000000000000A7") == "00000000000000a7"


@pytest.mark.parametrize("written", ["", "a b", "a/b", "..", "x" * 65, "a\nb"])
def test_a_name_is_safe_in_a_url(written):
    with pytest.raises(ValueError, match="not a valid name"):
        Name(written)
