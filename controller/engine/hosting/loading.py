"""Finding xApps' code: by entry point, or in a file."""

import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from controller.sdk import XApp

Loader = Callable[[], object]


def discover(bundled_only: bool = False) -> dict[str, Loader]:
    return {
        point.name: point.load
        for point in entry_points(group="ranctl.xapps")
        if not bundled_only or (point.dist and point.dist.name == "ranctl")
    }


def hooks_of(code: type[XApp[Any]]) -> list[str]:
    """The hooks that it marks as implemented, by the names that they have in `Hooks`."""
    plugins = pluggy.PluginManager("ranctl")
    return [
        options.get("specname") or name
        for name in dir(code)
        if not name.startswith("__") and (options := plugins.parse_hookimpl_opts(code, name))
    ]


def load_file(path: Path) -> object:
    """The one xApp that a file defines, as the file is now: no cached bytecode is used."""
    name = f"xapps.file_{path.stem}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    classes = {each for each in vars(module).values() if isinstance(each, type)}
    found = [each for each in classes if issubclass(each, XApp) and each.__module__ == name]
    if len(found) != 1:
        raise TypeError(f"{path} must define one subclass of XApp, not {len(found)}")
    return found[0]
