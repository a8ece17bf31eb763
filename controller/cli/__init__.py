"""The `ranctl` command."""

from controller.cli.app import main

__all__ = ["main"]
