"""Each comparison finds what is dropped or changed, and lets additions pass."""

import sys
from types import ModuleType
from typing import Literal

import pytest
from prometheus_client import CollectorRegistry, Counter, Gauge, generate_latest
from pydantic import Field, create_model

from controller.settings import Settings
from tests.released import interfaces
from tests.released.comparison import assert_kept, breaks
from tests.released.python_api import describe, describe_modules, names_in
from tests.released.schemas import describe_routes

PRELUDE = """
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple
from pluggy import HookspecMarker
from pydantic import BaseModel
spec = HookspecMarker("ranctl")
"""
FUNCTION = "def x(a, b=1): ..."
DATACLASS = "@dataclass\nclass x: a: int; b: int = 1"
TUPLE = "class x(NamedTuple): a: int; b: int"
MODEL = "class P(BaseModel): lat: int\nclass x(BaseModel): a: P"
ENUM = "class x(Enum): A = 1; B = 2"
HOOK = "@spec(firstresult=True)\ndef x(ue): ..."
CLASS = """
class x:
    def __init__(self): self.name = self._own = 1
    def __enter__(self): ...
    def send(self, body): ...
    @property
    def now_ms(self): ...
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    def load(source):
        file = tmp_path / f"{len(list(tmp_path.iterdir()))}.py"
        file.write_text(PRELUDE + source)
        made = ModuleType(f"tests.sample_{file.stem}")
        made.__file__ = str(file)
        monkeypatch.setitem(sys.modules, made.__name__, made)
        exec(compile(file.read_text(), file, "exec"), vars(made))
        return made

    return load


def assert_finds(found, words):
    """With no words, nothing may be found."""
    assert words in "\n".join(found) if words else found == []


@pytest.mark.parametrize(
    ("source", "old", "new", "words"),
    [
        (FUNCTION, "b=1", "b=1, c=2, *, d=3", None),
        (FUNCTION, "a, ", "a=0, ", None),
        (FUNCTION, "b=1", "c=1", "b is gone"),
        (FUNCTION, "b=1", "b=2", "default was 1"),
        (FUNCTION, "b=1", "b", "b is new"),
        (FUNCTION, "b=1", "c=2, b=1", "(order)"),
        (FUNCTION, "b=1", "*, b=1", "(order)"),
        (FUNCTION, "a,", "a, /,", "a is gone"),
        (FUNCTION, "b=1", "b=1, *, c", "c is new"),
        (FUNCTION, "def", "async def", "async"),
        (DATACLASS, "= 1", "= 1; c: int = 2", None),
        (DATACLASS, "a: int;", "a: int; c: int = 2;", "(order)"),
        (TUPLE, "a: int; b: int", "b: int; a: int", "(order)"),
        (TUPLE, "class x(NamedTuple)", "@dataclass\nclass x", "tuple is gone"),
        (MODEL, "a: P", "b: int = 0; a: P", None),
        (MODEL, "a: P", "a: P; b: int", "b is new"),
        (MODEL, "lat", "latitude", "lat is gone"),
        (ENUM, "B = 2", "C = 3; B = 2", None),
        (ENUM, "B = 2", "B = 3", "B was"),
        (ENUM, "; B = 2", "", "B is gone"),
        (HOOK, "(ue)", "(cell, ue)", None),
        (HOOK, "(ue)", "(device)", "ue is gone"),
        (HOOK, "True", "False", "firstresult"),
        (CLASS, "_own", "_other", None),
        (CLASS, "self.name", "self._name", ".name is gone"),
        (CLASS, "__enter__", "__aenter__", ".__enter__ is gone"),
        (CLASS, "body", "body, node", "node is new"),
        (CLASS, "@property", "", ".now_ms"),
    ],
)
def test_python(module, source, old, new, words):
    before, after = module(source), module(source.replace(old, new))
    assert_finds(breaks(describe(before.x), describe(after.x)), words)


def test_private_and_imported_names_are_not_public(module):
    sample = module("import json\n_LIMIT = LIMIT = 1\ndef x(): ...")
    assert names_in(sample) == ["LIMIT", "spec", "x"]


def test_a_dropped_name_fails_and_is_named(monkeypatch):
    locked = describe_modules({"controller.sdk": ["Veto"]})
    monkeypatch.delattr("controller.sdk.Veto")
    with pytest.raises(AssertionError, match=r"controller\.sdk > Veto is gone"):
        assert_kept(locked, describe_modules(locked))


def routes(place, path="/cells", **changes):
    """One route, with a model as its request, its response or its parameters."""
    fields = {"id": str, "rat": (Literal["lte", "nr"], "lte"), "pci": (int, Field(0, le=503))}
    cell = create_model("Cell", **{k: v for k, v in (fields | changes).items() if v})
    schema = create_model("Page", items=list[cell]).model_json_schema()
    content = {"content": {"application/json": {"schema": schema}}}
    own = schema["$defs"]["Cell"]
    parameters = [
        {"in": "query", "name": name, "schema": each, "required": name in own["required"]}
        for name, each in own["properties"].items()
    ]
    parts = {"requestBody": content, "responses": {"200": content}, "parameters": parameters}
    operation = {"responses": {}, place: parts[place]}
    return describe_routes({"paths": {path: {"put": operation}}, "$defs": schema["$defs"]})


@pytest.mark.parametrize(
    ("changes", "in_a_request", "in_a_response"),
    [
        ({"tac": (int, 0)}, None, None),
        ({"rat": (Literal["gsm", "lte", "nr"], "lte")}, None, None),
        ({"pci": (int, Field(0, le=1007))}, None, None),
        ({"tac": int}, "tac is new", None),
        ({"pci": (int, Field(0, le=100))}, "(maximum) was 503", None),
        ({"pci": (int, Field(0, gt=-1, le=503))}, "(minimum) was None", None),
        ({"pci": (int, Field(1, le=503))}, "default was 0", None),
        ({"id": Literal["a", "b"]}, "one of some values is new", None),
        ({"id": str | None}, None, "null is new"),
        ({"id": int}, "string is gone", "string is gone"),
        ({"pci": None}, "pci is gone", "pci is gone"),
        ({"rat": (Literal["lte"], "lte")}, "nr is gone", "nr is gone"),
        ({"path": "/sectors"}, "PUT /cells is gone", "PUT /cells is gone"),
    ],
)
def test_routes(changes, in_a_request, in_a_response):
    places = {"requestBody": in_a_request, "parameters": in_a_request, "responses": in_a_response}
    for place, words in places.items():
        assert_finds(breaks(routes(place), routes(place, **changes)), words)


COMMAND = """
import typer
from typing import Annotated
Role = Enum("Role", {"viewer": "viewer", "admin": "admin"})
app = typer.Typer()
app.callback()(lambda: None)
@app.command()
def create(
    name: str, role: Role, url: Annotated[str, typer.Option(envvar="URL")] = "", ues: int = 5
): ...
"""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("= 5", "= 5, json: bool = False", None),
        ("name:", "title:", None),
        ('"admin"}', '"admin", "agent": "agent"}', None),
        ("create", "make", "ranctl create is gone"),
        ("ues", "count", "--ues is gone"),
        ("= 5", "= 6", "default was"),
        ("ues: int = 5", "ues: bool = False", "takes was"),
        ('"URL"', '"ADDRESS"', "URL is gone"),
        (', "admin": "admin"', "", "admin is gone"),
        ("role: Role,", "", "argument 2 is gone"),
        ("role: Role,", "role: Role, node: str,", "argument 3 is new"),
        ("role: Role,", "role: Role, node: Annotated[str, typer.Option()],", "--node is new"),
    ],
)
def test_commands(module, old, new, words):
    apps = module(COMMAND).app, module(COMMAND.replace(old, new)).app
    assert_finds(breaks(*map(interfaces.describe_commands, apps)), words)


@pytest.mark.parametrize(
    ("fields", "config", "words"),
    [
        ({"more": (int, 1)}, {}, None),
        ({"max_agents": (int, Field(le=5000))}, {}, "max_agents > accepts"),
        ({}, {"env_prefix": "RIC_"}, "RANCTL_DB is gone"),
    ],
)
def test_settings(monkeypatch, fields, config, words):
    locked = interfaces.describe_settings()
    changed = create_model("Changed", __base__=Settings, __cls_kwargs__=config, **fields)
    monkeypatch.setattr(interfaces, "Settings", changed)
    assert_finds(breaks(locked, interfaces.describe_settings()), words)


def metrics(kind=Counter, name="ranctl_decisions", labels=("kind", "outcome"), more=()):
    registry = CollectorRegistry()
    collectors = [kind(each, "", labels, registry=registry) for each in (name, *more)]
    return interfaces.metrics_in(generate_latest(registry).decode(), collectors)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"more": ["ranctl_shadows"]}, None),
        ({"name": "ranctl_rulings"}, "ranctl_decisions is gone"),
        ({"labels": ["kind"]}, "labels was"),
        ({"kind": Gauge}, "type was"),
    ],
)
def test_metrics(changes, words):
    assert_finds(breaks(metrics(), metrics(**changes)), words)


@pytest.mark.parametrize(
    ("items", "words"),
    [
        ([{"id": 1, "band": 3}, {"id": 2}], None),
        ([{"id": 1}], "items was"),
        ([{"id": 1}, {"id": 3}], "items > 1 > id was 2"),
    ],
)
def test_answers(items, words):
    assert_finds(breaks({"items": [{"id": 1}, {"id": 2}]}, {"items": items}), words)
