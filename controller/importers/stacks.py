"""Recognising the configuration of an open-source stack, by its top-level keys."""

import re
from difflib import get_close_matches
from itertools import islice
from typing import Any

from controller.importers.budget import VALUES, Budget
from controller.importers.gnb_configs import read_srsran, read_ueransim
from controller.importers.imported import Imported
from controller.importers.open5gs import read_open5gs
from controller.importers.sections import Section
from controller.importers.structured import read_yaml_joining_repeats
from controller.model.document import Document
from controller.model.network import Network

KNOWN_STACKS = "the configuration of an srsRAN or UERANSIM gNB or of an Open5GS MME or AMF"
_SRSRAN_KEYS = ("gnb_id", "cell_cfg", "cu_cp", "ru_sdr", "ru_ofh")
# Spares a large network document from being parsed twice.
_TELLING_KEY = re.compile(
    rf"""(^|[{{,]) {{0,16}}["']?({"|".join(_SRSRAN_KEYS)}|nci|gummei|guami)["']? *:""", re.M
)
_SEARCHED_CHARACTERS = 200_000
_COMPARED_KEYS = 20


def read_stack(text: str, network: Network, budget: Budget) -> Imported | None:
    """What the file adds to `network`, or `None` if it is no stack's configuration."""
    if not _TELLING_KEY.search(text, endpos=_SEARCHED_CHARACTERS):
        return None
    fields = read_yaml_joining_repeats(text, budget)
    if isinstance(fields, dict) and fields.keys().isdisjoint(Document.model_fields):
        if "nci" in fields:
            return read_ueransim(Section(fields), network)
        if not fields.keys().isdisjoint(_SRSRAN_KEYS):  # It may have an `amf`, too.
            return read_srsran(Section(fields), network)
        if fields.get("mme") or fields.get("amf"):
            return read_open5gs(Section(fields), network)
    budget.spent.pop(VALUES, None)
    return None


def resembles_document(data: Any) -> bool:
    """Whether it is meant as a network document, although perhaps with its keys misspelt."""
    if not isinstance(data, dict):
        return False
    return (
        not data
        or not data.keys().isdisjoint(Document.model_fields)
        or any(
            get_close_matches(str(key)[:64].lower(), Document.model_fields, cutoff=0.85)
            for key in islice(data, _COMPARED_KEYS)
        )
    )
