"""The HTTP server: the REST API, the A1 interface and the console."""

from controller.northbound.rest.operations import Ports
from controller.northbound.server import serving

__all__ = ["Ports", "serving"]
