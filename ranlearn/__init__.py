"""A Gymnasium environment over the controller and the simulator. It needs `ranctl[learn]`."""

import gymnasium

from ranlearn.environment import HandoverEnv

__all__ = ["HandoverEnv"]

gymnasium.register("ranctl/Handover-v0", "ranlearn:HandoverEnv")
