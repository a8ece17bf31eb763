"""Between the SDK's plain values and the messages whose fields have the same names.

A field called `NAME_json` holds the JSON of the value's `NAME`.
"""

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, TypeVar, cast

from google.protobuf.message import Message
from pydantic import TypeAdapter, ValidationError

from controller.model.errors import mistakes_in

M = TypeVar("M", bound=Message)
T = TypeVar("T")


def write(kind: type[M], value: object, **written: object) -> M:
    """`written` has the fields that are not simply copied."""
    return kind(**_fields_for(kind.DESCRIPTOR, value, written))


def read(kind: type[T], message: Message, **known: object) -> T:
    """`known` has the fields that are not simply copied. Raises `ValueError` for a bad field."""
    adapter, required = _shape_of(cast(Any, kind))
    try:
        value: T = adapter.validate_python(dict.fromkeys(required) | _fields_in(message, known))
    except ValidationError as error:
        raise ValueError("; ".join(map(str, mistakes_in(error, (kind.__name__,))))) from None
    return value


@cache
def _shape_of(kind: Any) -> tuple[TypeAdapter[Any], list[str]]:
    required = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
    return TypeAdapter(kind), required


def _fields_for(descriptor: Any, value: object, written: Mapping[str, object]) -> dict[str, Any]:
    found = dict(written)
    for field in descriptor.fields:
        if field.name in written:
            continue
        if (item := getattr(value, field.name.removesuffix("_json"))) is None:
            continue
        if _is_map(field):
            found[field.name] = dict(item)
        elif field.is_repeated:
            found[field.name] = [_item_for(field, each) for each in item]
        else:
            found[field.name] = _item_for(field, item)
    return found


def _item_for(field: Any, item: Any) -> object:
    if field.name.endswith("_json"):
        return json.dumps(item)
    if field.message_type:
        return _fields_for(field.message_type, item, {})
    if field.enum_type:
        return _prefix_of(field.enum_type) + item.name
    return str(item) if field.type == field.TYPE_STRING else item


def _fields_in(message: Any, known: Mapping[str, object]) -> dict[str, Any]:
    found = dict(known)
    for field in message.DESCRIPTOR.fields:
        if field.name in known or (field.has_presence and not message.HasField(field.name)):
            continue
        name, item = field.name.removesuffix("_json"), getattr(message, field.name)
        if _is_map(field):
            found[name] = list(item.items())
        elif field.is_repeated:
            found[name] = [_item_in(field, each) for each in item]
        else:
            found[name] = _item_in(field, item)
    return found


def _item_in(field: Any, item: Any) -> object:
    if field.name.endswith("_json"):
        try:
            return json.loads(item)
        except ValueError as error:
            raise ValueError(f"{field.name} is not JSON: {error}") from None
    if field.message_type:
        return _fields_in(item, {})
    if field.enum_type and (named := field.enum_type.values_by_number.get(item)):
        return named.name.removeprefix(_prefix_of(field.enum_type)).lower()
    return item


def _is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def _prefix_of(enum: Any) -> str:
    return str(enum.values[0].name).removesuffix("UNSPECIFIED")
