import pytest

from controller.model.document import Document
from controller.model.edits import replace
from controller.model.errors import parse
from controller.model.network import Network
from ransim.core_lists import CoreLists, core_lists

A, B, C = "001-01", "001-02", "001-03"


@pytest.mark.parametrize(
    ("which", "senders"), [("alternate", [B]), ("all", [A, B, C]), ("none", [])]
)
def test_a_scenario_says_which_cores_send_a_list(which, senders):
    stations = [{"id": plmn, "cells": [{"id": f"{plmn}-0000101"}]} for plmn in (A, B, C)]
    network = replace(Network(), parse(Document, {"base_stations": stations})).network
    assert list(core_lists(network, CoreLists(which))) == senders
