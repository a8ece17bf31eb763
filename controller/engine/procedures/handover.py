"""The handover (TS 36.300 §10.1.2.1, TS 38.300 §9.2.3.2)."""

from controller.e2 import v1 as pb
from controller.e2.codec import write_ue
from controller.engine.procedures.procedure import Procedure
from controller.sdk import Candidate


async def hand_over(run: Procedure, to: Candidate) -> None:
    source, target, cell = run.ue.node, to.cell.base_station, to.cell.id
    cancel = pb.HandoverCancel(cause="the handover failed")
    request = pb.HandoverRequest(
        source_node=source, target_cell=cell, target_plmn=to.plmn, context=write_ue(run.ue)
    )
    prepared = pb.HandoverRequestAcknowledge(target_node=target, target_cell=cell)
    command = pb.RrcReconfiguration(target_cell=cell, target_plmn=to.plmn)

    with run.undone_on_failure():
        await run.prepare(target, request, undo=cancel)
        await run.prepare(source, prepared, undo=cancel)
        await run.move_ue(source, command, cell, run.settings.arrival_deadline_ms)
    if source != target:
        await run.insist(source, pb.UeContextRelease())
    run.source_released = True
