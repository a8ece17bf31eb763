"""Random orders of events, and the field on which they are played.

An order is a list of events. `("move", 0, "east", 20)` calls `Player.on_move(0, "east")`, and lets
20 ms pass. Any event may come at any time, so any part of an order can be played too.
"""

from collections import deque
from itertools import cycle

from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap
from controller.model.identities import Plmn, Rat
from controller.model.ue import Restrictions, TrackingArea
from ransim.ladn_client import SESSION_ID, LadnClient
from ransim.ran import HANDOVER_MS
from ransim.ue import SimUe
from ransim.user_plane import NAME as UPF
from ransim.user_plane import Packet
from tests import networks
from tests.networks import MACHINES, PHONES, A, B, city, rule, table
from tests.rig.audit import Audit
from tests.rig.field import FAULTS, Field
from tests.rig.script import measured

MASTERS = {
    "west": networks.WEST,
    "west-2": networks.WEST_2,
    "east": networks.EAST,
    "north": networks.NORTH,
    "far": networks.FAR,
    "far-partner": networks.FAR_PARTNER,
}
SECONDARIES = {"small": networks.SMALL, "other-small": networks.OTHER_SMALL}
NODES = ["west", "east", "north", "far", "small", "near-1", "far-2", UPF]
AREAS = {"narrow": ["west", "west-2"], "wide": ["west", "west-2", "east", "far"]}
CORE_LISTS = {
    "open": Restrictions((Plmn(A), Plmn(B))),
    "no roaming": Restrictions(),
    "not far": Restrictions((Plmn(A), Plmn(B)), (TrackingArea(Plmn(A), 0x1234),)),
    "no NR": Restrictions((Plmn(A), Plmn(B)), forbidden_rats=(Rat.NR,)),
}
SUPIS = [f"imsi-00101900000000{n}" for n in range(4)]
USAGE_TYPES = [MACHINES, PHONES]
"""One for each UE."""
PAUSES_MS = [0, 0, 10, 10, 20, 30, 40, 60, 80, 120, 1000, 2100]
DEADLINES_MS, RETRIES_MS = 2500, 9000
"""All is quiet when no command has come for these two spans. The second passes in one leap."""


def _roaming(allowed):
    return table(rule(A, B), rule(B, A)) if allowed else table(rule(A), rule(B))


def _ladn(area):
    return {"dnn": "stadium", "cells": [MASTERS[name] for name in AREAS[area]]}


NETWORK = city() | {
    "plmn_tables": [_roaming(True)],
    "ladns": [_ladn("wide")],
    "ladn_subscriptions": [{"dnn": "stadium", "supi": supi} for supi in SUPIS],
}


def random_order(random, rounds):
    """Short rounds, each about one UE and with a rest after it, lest an event hide a fault."""
    pick, masters = random.choice, list(MASTERS)

    def report(ue):
        targets = random.sample(masters, pick([0, 1, 1, 2]))
        return "report", ue, targets, pick([None, "small", "small", "other-small"]), pick([0, 0, 1])

    def event(ue):
        weighted = [
            (4, report(ue)),
            (4, ("fail", random.randrange(6), pick(FAULTS), pick([1, 1, 2]))),
            (3, ("move", ue, pick(masters))),
            (1, ("reattach", ue, pick(masters))),
            (1, ("release", ue)),
            (1, ("disconnect", pick(NODES))),
            (2, ("delay", pick([50, 1100, 2200]))),
            (1, ("slow_down", pick([1990, 2005, 2300]))),
            (1, ("repeat",)),
            (1, ("allow_roaming", pick([False, True]))),
            (2, ("send_core_list", pick(["open", *CORE_LISTS]))),
            (1, ("set_area", pick(list(AREAS)))),
            (2, ("open_session", ue, pick(["base station", "core"]))),
            (1, ("use_session", ue)),
            (0.5, ("change_subscriber", ue, pick(masters))),
        ]
        weights, events = zip(*weighted, strict=True)
        return random.choices(events, weights)[0]

    order = []
    for _ in range(rounds):
        ue = random.randrange(len(USAGE_TYPES))
        events = [(*event(ue), pick(PAUSES_MS)) for _ in range(random.randint(3, 6))]
        events.insert(random.randrange(2), (*report(ue), random.randrange(0, 150, 10)))
        order += [*events, ("rest", 0)]
    return order


class Player(Field):
    """Plays an order in `NETWORK`. Its UEs start in the west, each with a secondary node."""

    async def play(self, order):
        """Returns the violations, as soon as there are any."""
        await self._begin()
        for name, *arguments, pause_ms in [*order, ("rest", 0)]:
            if running := getattr(self, f"on_{name}")(*arguments):
                await running
            await self.run(pause_ms)
            if self.audit.violations:
                break
        return self.audit.violations

    def on_report(self, number, targets, secondary, failing):
        ue = self._ues[number]
        heard = {MASTERS[name]: -90 - rank for rank, name in enumerate(targets)}
        heard |= dict.fromkeys(SECONDARIES.values(), -120)
        heard |= {SECONDARIES[secondary]: next(self._secondary_dbm)} if secondary else {}
        if ue.cell and not ue.moving:
            heard.pop(ue.cell.id, None)
            self.wire.send(ue.cell.base_station, measured(-120 if failing else -114, heard), ue.id)

    def on_fail(self, after, fault, times):
        """Lets `after` commands pass, and makes the next ones go wrong."""
        self._coming_faults = deque([None] * after + [fault] * times)

    def on_move(self, number, cell):
        """The UE goes by itself. If it keeps its core node, that has yet to switch the path."""
        ue = self._ues[number]
        core_node, gateway = ue.core_node, ue.gateway
        self.place(ue, MASTERS[cell])
        if ue.core_node == core_node and not self.real_nodes:
            ue.gateway = gateway

    def on_reattach(self, number, cell):
        self.on_release(number)
        self.place(self._ues[number], MASTERS[cell])

    def on_release(self, number):
        if (ue := self._ues[number]).cell:
            self.ran.drop(ue, ue.cell)

    def on_disconnect(self, node):
        return self._cut(node)

    def on_delay(self, delay_ms):
        """All that the nodes say is held up for a while, and keeps its order."""
        if self._held is None:
            self._held = deque()
            self.ran.timeline.after(delay_ms, self._send_held)

    def on_slow_down(self, handover_ms):
        """Until the next rest, a UE takes this long to reach its target."""
        self.ran.handover_ms = handover_ms

    def on_repeat(self):
        if not isinstance(self._last_said[1], pb.SetupRequest):
            self._say(*self._last_said)

    async def on_allow_roaming(self, allowed):
        await self._controller.api.ok("PUT", "/plmn-tables/roaming", _roaming(allowed))
        self.audit.roaming = allowed

    def on_send_core_list(self, name):
        self.ran.core_lists |= dict.fromkeys(map(Plmn, (A, B)), CORE_LISTS[name])
        for ue in self._ues:
            if ue.cell and not ue.moving:
                update = pb.UeUpdate(context=self.ran.context_of(ue, ue.cell))
                self.wire.send(ue.cell.base_station, update, ue.id)

    def on_set_area(self, area):
        return self._controller.api.ok("PUT", "/ladns/stadium", _ladn(area))

    def on_open_session(self, number, through):
        if (ue := self._ues[number]).cell and not ue.moving:
            node = ue.core_node if through == "core" else ue.cell.base_station
            ue.terminal.send = lambda request: self.wire.send(node, request, ue.id)
            ue.terminal.register()
            ue.terminal.open_session()

    def on_use_session(self, number):
        ue = self._ues[number]
        self.ran.user_plane.receive(Packet(ue.id, SESSION_ID, 1))
        if ue.cell and not ue.moving:
            self.wire.send(ue.cell.base_station, pb.ServiceRequest(session_id=SESSION_ID), ue.id)

    def on_change_subscriber(self, number, cell):
        """The UE leaves, and its id comes back with another SUPI."""
        self.on_release(number)
        (supi,) = set(SUPIS[number :: len(USAGE_TYPES)]) - {self._ues[number].supi}
        self._ues[number] = self._arrive(number, supi, cell)

    async def on_rest(self):
        self._coming_faults.clear()
        self.ran.handover_ms, before = HANDOVER_MS, None
        while before != self._command_count:
            before = self._command_count
            await self.run(DEADLINES_MS)
            if before == self._command_count:
                await self.skip(RETRIES_MS)
        for core, ue_id in self._unheard:
            self.ran.cores[core].handle(ue_id, pb.UeContextRelease())
        for ue in self.ran.ues.values():
            self.audit.check_at_rest(ue, self._controller.engine)

    async def _begin(self):
        self.audit = Audit(self.ran)
        self._secondary_dbm = cycle([-94, -95, -96])  # So a kept leg is told from the old one.
        self._coming_faults, self._away, self._held, self._command_count = deque(), set(), None, 0
        self._unheard = set()
        """Core contexts that the controller never heard of, so only the nodes can free them."""
        self._send, self.wire.agent.send = self.wire.agent.send, self._say
        self.wire.deliver = self._audit_and_deliver
        for number in range(len(USAGE_TYPES)):
            self._ues.append(self._arrive(number, SUPIS[number], "west"))
            self.on_report(number, [], "small", failing=False)
        await self.run(100)

    def _arrive(self, number, supi, cell):
        ue = SimUe(number, Plmn(A), Plmn(A), True, USAGE_TYPES[number], supi=supi)
        ue.terminal = LadnClient(self.ran, ue, self.ran.network.ladns["stadium"])
        self.place(ue, MASTERS[cell])
        return ue

    def place(self, ue, cell_id):
        cell = self.ran.network.cells[cell_id]
        (ue.home_plmn,) = cell.plmns  # The simulator's UEs connect only in their home PLMN.
        self.ran.connect(ue, cell)

    def _next_fault(self, step):
        return self._coming_faults.popleft() if self._coming_faults else None

    async def _cut(self, node):
        if node not in self._away:
            self._away.add(node)
            await super()._cut(node)

    def _say(self, node, body, ue_id=""):
        self._last_said = node, body, ue_id
        if self._held is None:
            self._send_now(node, body, ue_id)
        else:
            self._held.append(self._last_said)

    def _send_now(self, node, body, ue_id):
        if isinstance(body, pb.SetupRequest):
            self._away.discard(node)
        if node not in self._away:
            self.audit.told(node, ue_id, body)
            self._send(node, body, ue_id)
            self._unheard = {
                (c, ue) for c, ue in self._unheard if c not in self.audit.nodes_told(ue)
            }
        elif isinstance(body, pb.UeUpdate | pb.UeArrived) and not self.real_nodes:
            unheard = {body.context.core_node} - self.audit.nodes_told(ue_id)
            self._unheard |= {(core, ue_id) for core in unheard}

    def _send_held(self):
        """One at a time, so that the audit knows what each command was sent in answer to."""
        if self._held:
            self._send_now(*self._held.popleft())
            self.ran.timeline.after(1, self._send_held)
        else:
            self._held = None

    def _audit_and_deliver(self, messages):
        for message in messages:
            if message.HasField("control_request"):
                self._command_count += 1
                self.audit.commanded(message.node, message.ue_id, unwrap(message.control_request))
        self._deliver_despite_cuts(messages)
