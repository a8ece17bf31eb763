"""A decision's messages as a sequence chart, in text or in Mermaid."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from controller.model.decisions import Decision, Exchange, clock_ms_of

_MARKS = ("keep", "keep_secondary", "context_kept", "secondary_declined", "off_dedicated_core")


class Arrow(NamedTuple):
    """One message of a sequence chart."""

    after_ms: int
    sender: str
    receiver: str
    label: str


def arrows(decision: Decision) -> list[Arrow]:
    """An acknowledgement that says nothing else is left out."""
    return [
        Arrow(
            clock_ms_of(each.time) - clock_ms_of(decision.time),
            *((each.peer, each.node) if each.direction == "to_node" else (each.node, each.peer)),
            _label(each),
        )
        for each in decision.messages
        if each.message != "ControlAcknowledge" or each.fields
    ]


def as_text(chart: list[Arrow]) -> Iterator[str]:
    parties = _parties(chart)
    width = max(map(len, parties)) + 2
    yield " " * 9 + "".join(party.center(width) for party in parties).rstrip()
    for arrow in chart:
        line = list("│".center(width) * len(parties))
        start, end = (
            parties.index(party) * width + line.index("│")
            for party in (arrow.sender, arrow.receiver)
        )
        left, right = sorted((start, end))
        line[left:right] = "─" * (right - left)
        line[start] = "├" if start < end else "┤"
        line[end] = "↺" if start == end else "▶" if start < end else "◀"
        yield f"{arrow.after_ms:5} ms {''.join(line)}{arrow.label}"


def as_mermaid(chart: list[Arrow], title: str) -> Iterator[str]:
    parties = _parties(chart)
    yield "sequenceDiagram"
    yield f"    title {_escaped(title)}"
    for number, party in enumerate(parties):
        yield f"    participant p{number} as {_escaped(party)}"
    for _, sender, receiver, label in chart:
        yield f"    p{parties.index(sender)}->>p{parties.index(receiver)}: {_escaped(label)}"


def _parties(chart: list[Arrow]) -> list[str]:
    return list(dict.fromkeys(party for each in chart for party in (each.sender, each.receiver)))


def _label(exchange: Exchange) -> str:
    fields = exchange.fields
    outcome = nested if isinstance(nested := fields.get("secondary"), dict) else {}
    notes = [mark.replace("_", " ") for mark in _MARKS if fields.get(mark) or outcome.get(mark)]
    notes += [str(fields[name]) for name in ("cause", "forward_to") if name in fields]
    return exchange.message + (f" ({' '.join(', '.join(notes).split())})" if notes else "")


def _escaped(text: str) -> str:
    return re.sub(r"[^\w ().,-]", lambda found: f"#{ord(found[0])};", text)
