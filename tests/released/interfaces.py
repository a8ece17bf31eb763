"""The command line, the settings, the metrics and the protocol, as a release offers them."""

import os
import socket
import subprocess
import sys
from enum import Enum
from pathlib import Path
from typing import get_args, get_origin
from unittest.mock import patch

from prometheus_client import CollectorRegistry
from prometheus_client.parser import text_string_to_metric_families
from typer.main import get_command

from controller.cli.app import application
from controller.model.errors import Invalid
from controller.settings import Settings
from tests.released.comparison import MAXIMUM, MINIMUM, REQUIRED, members
from tests.released.python_api import bundled_xapps
from tests.released.schemas import describe_input
from tests.rig import Controller

PAGES = ("/", "/docs", "/openapi.json")


def buf(*arguments):
    command = [Path(sys.executable).with_name("buf"), *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def describe_commands(root=None):
    root = root or application()

    def walk(path, command):
        yield path, _command(command)
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{path} {name}", inner)

    return dict(walk("ranctl", get_command(root)))


def _command(command):
    help_flags = command.context_settings.get("help_option_names", ())
    found = {REQUIRED: [], **{flag: {} for flag in help_flags}}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        position = [f"argument {arguments.index(each) + 1}"] if each in arguments else None
        names = position or [*each.opts, *each.secondary_opts]
        found |= dict.fromkeys(names, _parameter(each))
        found[REQUIRED] += names[:1] * each.required
    return found


def _parameter(parameter):
    variables = parameter.envvar or ()
    kind = parameter.type_descriptor.annotation
    (kind,) = get_args(kind) if get_origin(kind) is list else (kind,)
    is_enum = isinstance(kind, type) and issubclass(kind, Enum)
    choices = [each.value for each in kind] if is_enum else get_args(kind)
    found = {
        "takes": members(choices) or kind.__name__,
        "variables": members([variables] if isinstance(variables, str) else variables),
        MINIMUM: parameter.min,
        MAXIMUM: parameter.max,
    }
    if parameter.multiple or parameter.nargs == -1:
        found["repeatable"] = True
    if parameter.default is not None:
        found["default"] = str(parameter.default)
    return found


def describe_settings():
    defaults = Settings.of()
    fields = describe_input(Settings.model_json_schema())["object"]
    return {
        name: {
            "accepts": fields[f".{name}"],
            "default": str(value),
            "variables": members(filter(_has_an_effect, [f"RANCTL_{name.upper()}"])),
        }
        for name, value in defaults
    }


def _has_an_effect(variable):
    with patch.dict(os.environ, {variable: "?"}):
        try:
            loaded = Settings.load({}, {})
        except Invalid:
            return True
    return loaded != Settings.of()


def describe_xapps():
    """By the name of each entry point."""
    classes = {point.name: point.load() for point in bundled_xapps()}
    return {
        name: {
            "class": cls.__name__,
            "settings": describe_input(cls.settings_model.model_json_schema()),
            "policy types": {
                type_id: describe_input(model.model_json_schema())
                for type_id, model in cls.policy_types.items()
            },
        }
        for name, cls in classes.items()
    }


async def describe_pages(api):
    replies = {path: await api.call("GET", f"/{path}") for path in PAGES}
    return {k: [v.status, v.headers["Content-Type"].partition(";")[0]] for k, v in replies.items()}


async def describe_metrics(postgres_url):
    """Of a member of a cluster, which has them all. It serves them with NATS away."""
    register = CollectorRegistry.register
    with (
        socket.socket() as no_nats,
        patch.object(CollectorRegistry, "register", autospec=True, side_effect=register) as spy,
    ):
        no_nats.bind(("127.0.0.1", 0))
        nats = f"nats://127.0.0.1:{no_nats.getsockname()[1]}"
        async with Controller(db=postgres_url, nats=nats, clock="real") as controller:
            text = await controller.api.get("//metrics")
    return metrics_in(text, [call.args[1] for call in spy.call_args_list])


def metrics_in(text, collectors):
    """A metric with no samples yet shows no labels, so its collector is asked for them."""
    declared = {
        family.name: getattr(collector, "_labelnames", ())
        for collector in collectors
        for family in collector.collect()
    }
    found = {}
    for family in text_string_to_metric_families(text):
        if family.name.startswith("ranctl_") and not family.name.endswith("_created"):
            seen = {label for sample in family.samples for label in sample.labels}
            labels = sorted(seen.union(declared.get(family.name, ())))
            found[family.name] = {"type": family.type, "labels": " ".join(labels)}
    return found
