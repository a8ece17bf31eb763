"""The gRPC server that agents connect to."""

from controller.southbound.server import serving

__all__ = ["serving"]
