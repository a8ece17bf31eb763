"""A seeded simulator of base stations, cores and moving UEs. It is an ordinary gRPC agent."""

from ransim.figures import Figures
from ransim.simulation import Scenario, simulate

__all__ = ["Figures", "Scenario", "simulate"]
