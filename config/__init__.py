"""The default settings and the demo network, shipped as `controller.config`."""
