"""Playing the city in real time, and reading how much processor time that costs."""

import asyncio
import time
from asyncio.subprocess import Process
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from benchmarks import city
from benchmarks.city import PERIOD_MS, STATIONS, Roads
from benchmarks.city_load import Citizens, Form, Indexes
from benchmarks.load import Line
from benchmarks.servers import Controller, cpu_s, process

UES, REPORTS_PER_FRAME = 10_000, 1000
_WARM_UP_PERIODS, _PERIODS_PER_ROUND, _ROUNDS = 8, 8, 5
PERIODS = _WARM_UP_PERIODS + _ROUNDS * _PERIODS_PER_ROUND


class Round(NamedTuple):
    """Processor time in µs, and handovers, for each periodic report that was or would be sent."""

    controller_us: float
    bare_us: float
    handovers: float

    @property
    def ues_per_core(self) -> float:
        """How many would keep one core fully busy."""
        return PERIOD_MS * 1000 / self.controller_us


class _Run:
    """The UEs report in turn, a frame at a time. The bare server gets the periodic reports."""

    def __init__(self, ues: Citizens, form: Form, lines: Sequence[Line], bare: Line) -> None:
        self._ues, self._form, self._lines, self._bare = ues, form, lines, bare
        self._groups = np.arange(len(ues.ids)).reshape(-1, REPORTS_PER_FRAME)
        self._due_s, self._periods = time.perf_counter(), count()

    async def play(self, periods: int) -> None:
        ues = self._ues
        for period in islice(self._periods, periods):
            for group in self._groups:
                await asyncio.sleep(self._due_s - time.perf_counter())
                # A generator that is late does not catch up, or UEs would report too soon.
                self._due_s = max(self._due_s, time.perf_counter() - 0.01)
                self._due_s += PERIOD_MS / 1000 / len(self._groups)
                await self._bare.write_in_step(ues.frame(Form.MESSAGES, period, group))
                for number, line in enumerate(self._lines):
                    line.let_ues_arrive()
                    own = group[_line_of(ues.stations(group), len(self._lines)) == number]
                    await line.write_in_step(ues.frame(self._form, period, own))


def _line_of(stations: Indexes, lines: int) -> Indexes:
    """Each controller has a band of the city, from south to north."""
    return np.asarray(stations * lines // len(STATIONS))


@asynccontextmanager
async def connected(
    controllers: Sequence[Controller], ues: Citizens, form: Form
) -> AsyncIterator[list[Line]]:
    """Has each controller serve its part of the city."""
    await controllers[0].call("PATCH", "/network", city.network())
    async with AsyncExitStack() as stack:
        lines = [await stack.enter_async_context(Line.to(c.grpc, ues)) for c in controllers]
        of_stations = _line_of(np.arange(len(STATIONS)), len(lines))
        of_ues = of_stations[ues.stations(np.arange(len(ues.ids)))]
        for number, line in enumerate(lines):
            line.peers = {name: lines[n] for name, n in zip(STATIONS, of_stations, strict=True)}
            own = [STATIONS[each] for each in np.flatnonzero(of_stations == number)]
            await line.set_up(own, runs_handovers=form is not Form.MESSAGES)
            await line.connect(ues.ids[each] for each in np.flatnonzero(of_ues == number))
        yield lines


async def measure(controllers: Sequence[Controller], roads: Roads, form: Form) -> list[Round]:
    ues, rounds = Citizens(roads), []
    async with (
        connected(controllers, ues, form) as lines,
        process("benchmarks.baselines", "a3") as (bare, address),
        Line.to(address, ues) as bare_line,
    ):

        def totals() -> np.ndarray:
            used_s = sum(cpu_s(each.process) for each in controllers)
            return np.array([used_s * 1e6, cpu_s(bare) * 1e6, sum(x.handovers for x in lines)])

        run = _Run(ues, form, lines, bare_line)
        await run.play(_WARM_UP_PERIODS)
        for _ in range(_ROUNDS):
            before = totals()
            await run.play(_PERIODS_PER_ROUND)
            rounds.append(Round(*(totals() - before) / (_PERIODS_PER_ROUND * len(ues.ids))))
        for each in controllers:
            await each.check_that_nothing_was_lost()
    return rounds


async def intake(controller: Controller, roads: Roads) -> list[Round]:
    """Reports in columns, as fast as they are taken, of UEs that stand in their best cells."""
    ues, rounds = Citizens(roads), []
    groups = np.arange(len(ues.ids)).reshape(-1, REPORTS_PER_FRAME)
    async with (
        connected([controller], ues, Form.COLUMNS) as (line,),
        process("benchmarks.baselines", "a3") as (bare, address),
        Line.to(address, ues) as bare_line,
    ):

        async def cost_us(to: Line, server: Process, form: Form, times: int) -> float:
            frames, before_s = [ues.frame(form, 0, group) for group in groups], cpu_s(server)
            await to.flood(frames * times)
            return (cpu_s(server) - before_s) * 1e6 / (times * len(ues.ids))

        for _ in range(_ROUNDS):
            ours = await cost_us(line, controller.process, Form.COLUMNS, 80)
            rounds.append(Round(ours, await cost_us(bare_line, bare, Form.MESSAGES, 15), 0))
        assert not line.handovers
        await controller.check_that_nothing_was_lost()
    return rounds
