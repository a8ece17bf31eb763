"""The parts of the state, for those who need most of them."""

from typing import NamedTuple

from controller.engine.runtime.clock import Clock
from controller.engine.state.configuration import Configuration
from controller.engine.state.durable import DurableState
from controller.engine.state.journal import Journal
from controller.engine.state.live import LiveState


class State(NamedTuple):
    """All that an xApp's context reads, and that its intents change."""

    configuration: Configuration
    clock: Clock
    durable: DurableState
    journal: Journal
    live: LiveState
