"""The HTTP server: the REST API and its documentation."""

from controller.northbound.server import serving

__all__ = ["serving"]
