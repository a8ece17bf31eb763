"""Small networks that tests share."""

A, B, C, D, E, F = PLMNS = [f"001-0{n}" for n in range(1, 7)]

WEST, WEST_2, EAST, NORTH = "001-01-0000101", "001-01-0000102", "001-01-0000201", "001-01-0000301"
PARTNER, OLD = "001-02-0000401", "001-01-0001-0000501"
UE = "0000000000000001"


def station(name, *cells, **fields):
    return {"id": name, "cells": [{"id": c} if isinstance(c, str) else c for c in cells], **fields}


def table(*rules, name="roaming"):
    return {"name": name, "rules": list(rules)}


def rule(match, *allow, **fields):
    return {"match": {"plmn": match} if isinstance(match, str) else match, "allow": allow, **fields}


def town(*rules, **more):
    """Three base stations of PLMN A, one of B and an RNC of A. Handovers trigger at once."""
    return {
        "base_stations": [
            station("west", WEST, WEST_2, links=["east", "north", "partner"]),
            station("east", EAST, links=["north"]),
            station("north", NORTH),
            station("partner", PARTNER),
            station("rnc", OLD),
        ],
        "plmn_tables": [table(*rules)] if rules else [],
        "xapps": [{"name": "handover", "settings": {"time_to_trigger_ms": 0}}],
        **more,
    }
