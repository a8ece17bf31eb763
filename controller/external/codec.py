"""Hooks' arguments and answers, as they travel on an external xApp's stream."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from google.protobuf.message import Message

from controller import sdk
from controller.e2 import codec as e2_codec
from controller.e2 import v1 as e2
from controller.external import fields
from controller.external import v1 as pb

M = TypeVar("M", bound=Message)
Ues = Mapping[str, sdk.Ue]

SERVICE, METHOD = "ranctl.xapp.v1.XAppService", "Connect"
HOOKS = [*(each.name for each in pb.Call.DESCRIPTOR.oneofs_by_name["hook"].fields), "subscribe"]
"""Those that can run outside the controller."""
_EVENT = "MEASUREMENT_EVENT_"


class CellGone(Exception):
    """A call is about a cell that has since left the configuration."""


def why_refused(hooks: Iterable[str]) -> str | None:
    if not (refused := sorted(set(hooks) - set(HOOKS))):
        return None
    return (
        f"{', '.join(refused)} cannot run outside the controller; "
        f"the hooks that can are {', '.join(HOOKS)}"
    )


def write_ue(ue: sdk.Ue) -> pb.Ue:
    return fields.write(pb.Ue, ue, context=e2_codec.write_ue(ue))


def read_ue(wire: pb.Ue) -> sdk.Ue:
    return replace(
        e2_codec.read_ue(wire.id, sdk.Name(wire.node), wire.context),
        previous_cell=sdk.CellId(wire.previous_cell) if wire.previous_cell else None,
        arrived_ms=wire.arrived_ms,
    )


def write_call(hook: str, arguments: Mapping[str, Any], ues: Ues) -> pb.Call:
    """`ues` are the contexts that the xApp has, which reports need not repeat."""
    match hook, arguments:
        case "on_timer", {"name": name}:
            return pb.Call(on_timer=pb.Timer(name=name))
        case "on_reports", {"reports": reports}:
            return pb.Call(on_reports=pb.Reports(reports=[_write_report(r, ues) for r in reports]))
        case "on_cell_metrics", {"cells": cells}:
            loads = [fields.write(pb.CellLoad, each) for each in cells]
            return pb.Call(on_cell_metrics=pb.CellLoads(cells=loads))
        case "on_ue_metrics", {"ues": figures}:
            metrics = [fields.write(pb.UeMetrics, each) for each in figures]
            return pb.Call(on_ue_metrics=pb.UeMetricsBatch(ues=metrics))
        case "on_handover", {"outcome": outcome}:
            target = _write_candidate(outcome.target)
            return pb.Call(on_handover=fields.write(pb.HandoverOutcome, outcome, target=target))
        case "on_drop", {"drop": drop}:
            report = _write_report(drop.report, ues) if drop.report else None
            return pb.Call(on_drop=fields.write(pb.Drop, drop, ue=write_ue(drop.ue), report=report))
        case _:
            return pb.Call(on_ue_released=write_ue(arguments["ue"]))


def read_call(call: pb.Call, network: sdk.Network, ues: Ues) -> dict[str, object]:
    """The hook's arguments. Raises `CellGone` if they cannot be made."""
    match call.WhichOneof("hook"):
        case "on_timer":
            return {"name": call.on_timer.name}
        case "on_reports":
            reports = (_read_report(each, network, ues) for each in call.on_reports.reports)
            return {"reports": sdk.ReportBatch(filter(None, reports))}
        case "on_cell_metrics":
            return {
                "cells": tuple(fields.read(sdk.CellLoad, c) for c in call.on_cell_metrics.cells)
            }
        case "on_ue_metrics":
            return {"ues": tuple(fields.read(sdk.UeMetrics, u) for u in call.on_ue_metrics.ues)}
        case "on_handover":
            wire = call.on_handover
            target = _read_candidate(wire.target, network)
            failure = wire.failure if wire.HasField("failure") else None
            return {"outcome": sdk.HandoverOutcome(target, wire.time_ms, failure, wire.ping_pong)}
        case "on_drop":
            return {"drop": _read_drop(call.on_drop, network, ues)}
        case "on_ue_released":
            return {"ue": read_ue(call.on_ue_released)}
        case _:
            return {}


def write_choice(kind: type[M], value: object) -> M:
    """An `Intent` or a `Subscription`. Each alternative's message is named as its class is."""
    name = type(value).__name__
    for field in kind.DESCRIPTOR.fields:
        if field.message_type and field.message_type.name == name:
            return kind(**{field.name: fields.write(getattr(pb, name), value)})
    raise TypeError(f"{name} cannot be sent from outside the controller")


def read_choice(wire: pb.Intent | pb.Subscription) -> Any:
    if (chosen := wire.WhichOneof("kind")) is None:
        raise ValueError(f"one {type(wire).__name__} is empty, or of a kind that is unknown here")
    body = getattr(wire, chosen)
    return fields.read(getattr(sdk, type(body).__name__), body)


def _cell(network: sdk.Network, cell_id: str) -> sdk.Cell:
    if (cell := network.cells.get(cell_id)) is None:
        raise CellGone(cell_id)
    return cell


def _write_report(report: sdk.Report, ues: Ues) -> pb.Report:
    return pb.Report(
        ue_id=report.ue.id,
        ue=None if ues.get(report.ue.id) is report.ue else write_ue(report.ue),
        serving=_write_measurement(report.serving),
        neighbours=map(_write_measurement, report.neighbours),
        event=e2.MeasurementEvent.Value(_EVENT + report.event.name) if report.event else None,
    )


def _read_report(wire: pb.Report, network: sdk.Network, ues: Ues) -> sdk.Report | None:
    with suppress(CellGone):
        report = sdk.Report(
            read_ue(wire.ue) if wire.HasField("ue") else ues[wire.ue_id],
            _read_measurement(wire.serving, network),
            tuple(
                _read_measurement(m, network) for m in wire.neighbours if m.cell in network.cells
            ),
        )
        if not wire.event:
            return report
        name = e2.MeasurementEvent.Name(wire.event).removeprefix(_EVENT)
        return report.triggered_by(sdk.MeasurementEvent[name])
    return None


def _write_measurement(heard: sdk.Measurement) -> pb.Measurement:
    return pb.Measurement(
        cell=heard.cell.id, rsrp_dbm=heard.rsrp_dbm, rsrq_db=heard.rsrq_db, sinr_db=heard.sinr_db
    )


def _read_measurement(wire: pb.Measurement, network: sdk.Network) -> sdk.Measurement:
    return sdk.Measurement(_cell(network, wire.cell), wire.rsrp_dbm).with_quality(
        wire.rsrq_db if wire.HasField("rsrq_db") else None,
        wire.sinr_db if wire.HasField("sinr_db") else None,
    )


def _write_candidate(target: sdk.Candidate) -> pb.Candidate:
    return fields.write(
        pb.Candidate, target, ue=write_ue(target.ue), source=target.source.id, cell=target.cell.id
    )


def _read_candidate(wire: pb.Candidate, network: sdk.Network) -> sdk.Candidate:
    source, cell = _cell(network, wire.source), _cell(network, wire.cell)
    return fields.read(sdk.Candidate, wire, ue=read_ue(wire.ue), source=source, cell=cell)


def _read_drop(wire: pb.Drop, network: sdk.Network, ues: Ues) -> sdk.Drop:
    report = _read_report(wire.report, network, ues) if wire.HasField("report") else None
    handover = tuple(wire.handover) or None
    drop = fields.read(sdk.Drop, wire, ue=read_ue(wire.ue), handover=handover, report=None)
    return replace(drop, report=report)  # Validation would copy it, without its event.
