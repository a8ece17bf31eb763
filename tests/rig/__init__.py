"""Real parts for tests to run against: controllers, agents and simulated nodes."""

from tests.rig.controller import Api, Controller, Process, ranctl, said
from tests.rig.field import Field
from tests.rig.script import Script

__all__ = ["Api", "Controller", "Field", "Process", "Script", "ranctl", "said"]
