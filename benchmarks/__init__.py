"""Measures the real controller, in its own process, against bare gRPC. Run `make bench`."""
