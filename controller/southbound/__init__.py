"""The gRPC server, and each agent's session: from frames to the engine's calls."""

from controller.southbound.server import serving

__all__ = ["serving"]
