"""Lets ranctl hand over the UEs of the AIMM simulator: `python examples/aimm.py [HOST:PORT]`.

Four UEs drive east, past two cells of PLMN 001-01 and into one of 001-02.
"""

import sys
from typing import Any

from AIMM_simulator import RIC, Sim

from controller.e2 import SimpleAgent

CELLS = ["001-01-000000101", "001-01-000000201", "001-02-000000301"]


class Ranctl(RIC):  # type: ignore[misc]
    def loop(self) -> Any:
        cells, ues = dict(zip(CELLS, self.sim.cells, strict=True)), self.sim.UEs
        with SimpleAgent(sys.argv[1] if sys.argv[1:] else "127.0.0.1:36421", CELLS) as agent:
            for ue in ues:
                agent.connect(ue.i, CELLS[ue.serving_cell.i])
            while self.sim.env.now < self.sim.until - 1:
                for ue in ues:
                    ue.xyz[0] += 25
                    agent.report(ue.i, {name: cell.get_rsrp(ue.i) for name, cell in cells.items()})
                for moved in agent.step(1000):
                    ues[moved.ue].detach()
                    ues[moved.ue].attach(cells[moved.cell])
                yield self.sim.wait(1)


sim = Sim(show_params=False)
for x in (0, 1000, 2500):
    sim.make_cell(xyz=(x, 0, 20), power_dBm=-10)  # Of one subcarrier, as RSRP is.
for y in (20, 40, 60, 80):
    sim.make_UE(xyz=(0.0, y, 2)).attach(sim.cells[0])
sim.add_ric(Ranctl(sim))
sim.run(until=100)
for ue in sim.UEs:
    print(f"UE {ue.i} ends in {CELLS[ue.serving_cell.i]}")
