"""The gateway: a RIC towards O-RAN E2 nodes, and an ordinary agent towards the controller."""

from e2gateway.gateway import Gateway
from e2gateway.settings import GatewaySettings
from e2gateway.transport import SctpListener

__all__ = ["Gateway", "GatewaySettings", "SctpListener"]
