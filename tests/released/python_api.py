"""The public Python names, as a tree to compare."""

import ast
import inspect
import pkgutil
from enum import Enum
from functools import cache
from importlib import import_module
from importlib.metadata import distribution
from logging import Logger
from types import ModuleType
from typing import TypeVar, get_args, get_type_hints

from pydantic import BaseModel

from controller import e2, sdk
from tests.released.comparison import ORDER, REQUIRED, members

_SPECIAL_METHODS = {
    f"__{name}__"
    for name in ("enter", "exit", "aenter", "aexit", "iter", "aiter", "call", "len", "getitem")
}


def bundled_xapps():
    return list(distribution("ranctl").entry_points.select(group="ranctl.xapps"))


def public_names():
    """The names that a release locks, by module."""
    inner = [each.name for each in pkgutil.walk_packages(e2.__path__, "controller.e2.")]
    modules = ["controller.sdk", "controller.sdk.testing", "controller.e2", *inner]
    names = {name: names_in(import_module(name)) for name in modules if "._" not in name}
    for point in bundled_xapps():
        settings = point.load().settings_model
        exported = [k for k, v in vars(import_module(point.module)).items() if v is settings]
        names[point.module] = [point.attr, *exported]
    return names


def names_in(module):
    """Its `__all__`, or else what it defines. Generated code makes its names as it runs."""
    if hasattr(module, "__all__"):
        return module.__all__
    imported = {
        alias.asname or alias.name
        for node in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    return sorted(
        name
        for name, value in vars(module).items()
        if not (name.startswith("_") or name in imported)
        and not isinstance(value, ModuleType | TypeVar | Logger)
    )


def describe_modules(names):
    """Looks the names up, so it does not matter where each is defined by now."""
    modules = {name: import_module(name) for name in names}
    return {
        path: {n: describe(getattr(module, n)) for n in names[path] if hasattr(module, n)}
        for path, module in modules.items()
    }


def describe(value):
    if isinstance(value, type):
        return _class(value) if _is_ours(value) else {}
    return _function(value) if inspect.isroutine(value) else {}


def _is_ours(cls):
    """Generated messages are left to `buf breaking`."""
    package = cls.__module__.partition(".")[0]
    return package in ("controller", "xapps", "tests") and not hasattr(cls, "DESCRIPTOR")


def _class(cls):
    ours = [base for base in cls.__mro__ if _is_ours(base)]
    public = [b for b in cls.__mro__[1:-1] if b.__module__ == "builtins" or b in vars(sdk).values()]
    found = {"bases": members(base.__name__ for base in public)}
    if issubclass(cls, Enum):
        found["values"] = {name: repr(each.value) for name, each in cls.__members__.items()}
    elif issubclass(cls, BaseModel) or any(vars(b).keys() & {"__init__", "__new__"} for b in ours):
        found["()"] = _signature(cls)
    hints = get_type_hints(cls)
    for name in sorted({name for base in ours for name in _attributes(base)}):
        if name in _SPECIAL_METHODS or not name.startswith(("_", "model_")):
            found[f".{name}"] = _member(cls, name, hints.get(name))
    return found


@cache
def _attributes(cls):
    """With those that its methods set on `self`."""
    methods = [each.__code__ for each in vars(cls).values() if inspect.isfunction(each)]
    written = [code for code in methods if not code.co_filename.startswith("<")]
    assigned = {
        node.attr
        for code in written
        for node in ast.walk(ast.parse("if True:\n" + _indented(inspect.getsource(code))))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if ast.unparse(node.value) == "self"
    }
    return {*vars(cls), *inspect.get_annotations(cls), *assigned}


def _indented(source):
    return "".join(f" {line}" for line in source.splitlines(keepends=True))


def _member(cls, name, hint):
    """A field and a property are alike to those who read them."""
    member = inspect.getattr_static(cls, name, None)
    if isinstance(member, classmethod | staticmethod) or inspect.isfunction(member):
        return _function(getattr(cls, name))
    found = {"callable": False}
    if isinstance(member, property) and member.fset:
        found["settable"] = True
    if held := members(_fields_within(hint)):
        found["holds"] = held
    return found


def _fields_within(hint):
    """Some classes are not exported but can be reached, as in `cell.location.lat`."""
    if isinstance(hint, type) and _is_ours(hint):
        fields = getattr(hint, "model_fields", None) or getattr(hint, "__match_args__", ())
        yield from (name for name in fields if not name.startswith("_"))
    for argument in get_args(hint):
        yield from _fields_within(argument)


def _function(function):
    found = {"async": inspect.iscoroutinefunction(function), **_signature(function)}
    if options := getattr(function, "ranctl_spec", None):
        # An xApp takes a hook's arguments by name, and only those that it wants.
        del found[REQUIRED], found[ORDER]
        found["firstresult"] = options["firstresult"]
    return found


def _signature(function):
    order, required, arguments = [], [], {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        unnamed = {each.POSITIONAL_ONLY: f"#{position}", each.VAR_POSITIONAL: "*"}
        name = (unnamed | {each.VAR_KEYWORD: "**"}).get(each.kind, each.name)
        arguments[name] = {} if each.default is each.empty else _default(each.default)
        if each.kind not in (each.KEYWORD_ONLY, each.VAR_KEYWORD):
            order.append(name)
        if each.default is each.empty and not name.startswith("*"):
            required.append(name)
    return {ORDER: order, REQUIRED: required, "arguments": arguments}


def _default(value):
    """Only a plain value is compared: the text of another may change while its meaning stays."""
    value = value.value if isinstance(value, Enum) else value
    return {"default": value} if isinstance(value, str | int | float | None) else {}
