"""JSON Schema and OpenAPI as trees to compare, without their prose and their models' names."""

from functools import reduce
from math import inf, nextafter

from tests.released.comparison import MAXIMUM, MINIMUM, REQUIRED, TYPES, members

_LOWER = ("minimum", "minLength", "minItems", "minProperties")
_UPPER = ("maximum", "maxLength", "maxItems", "maxProperties")


def describe_routes(openapi):
    return {
        f"{method.upper()} {path}": _operation(operation, openapi)
        for path, operations in openapi["paths"].items()
        for method, operation in operations.items()
    }


def describe_input(schema):
    """What a schema that holds its own definitions accepts."""
    return _shape(schema, schema, is_input=True)


def _operation(operation, root):
    def content(holder, is_input):
        media = holder.get("content", {})
        return {name: _shape(each["schema"], root, is_input) for name, each in media.items()}

    parameters = {f"{each['in']} {each['name']}": each for each in operation.get("parameters", ())}
    body = operation.get("requestBody", {})
    required = [name for name, each in parameters.items() if each.get("required")]
    required += ["a body"] * body.get("required", False)
    required += ["a token"] * bool(operation.get("security"))
    return {
        REQUIRED: required,
        "parameters": {k: _shape(v["schema"], root, is_input=True) for k, v in parameters.items()},
        "request": content(body, is_input=True),
        "response": {k: content(v, is_input=False) for k, v in operation["responses"].items()},
    }


def _shape(schema, root, is_input, within=()):
    """An input may come to take more types, but an output may not come to have more."""
    shape = {}
    for each, inside in _alternatives(schema, root, within):
        kind = each.get("type", "any")
        while kind in shape:
            kind = f"another {kind}"
        shape[kind] = _limits(each) if is_input else {"format": each.get("format")}
        if values := each.get("enum", [each["const"]] if "const" in each else ()):
            shape[kind]["values"] = members(values)
        parts = {f".{name}": part for name, part in each.get("properties", {}).items()}
        parts |= {key: each.get(key) for key in ("items", "additionalProperties")}
        parts |= dict(enumerate(each.get("prefixItems", ())))
        parts |= each.get("patternProperties", {})
        for name, part in parts.items():
            if isinstance(part, dict):
                shape[kind][str(name)] = _shape(part, root, is_input, inside)
    if not is_input:
        return shape | {TYPES: list(shape)}
    if "number" in shape:
        shape.setdefault("integer", shape["number"])
    return shape | ({"default": schema["default"]} if "default" in schema else {})


def _alternatives(schema, root, within):
    """Follows references and unions. `within` has the references followed, to end a cycle."""
    if reference := schema.get("$ref"):
        if reference not in within:
            target = reduce(dict.get, reference.split("/")[1:], root)
            yield from _alternatives(target, root, (*within, reference))
    elif options := schema.get("anyOf") or schema.get("oneOf"):
        for option in options:
            yield from _alternatives(option, root, within)
    else:
        yield schema, within


def _limits(schema):
    required = list(schema.get("required", ()))
    required += [f"{key} {schema[key]}" for key in ("pattern", "format") if key in schema]
    required += ["one of some values"] * ("enum" in schema or "const" in schema)
    required += ["no unknown field"] * (schema.get("additionalProperties") is False)
    lower = [schema[key] for key in _LOWER if key in schema]
    upper = [schema[key] for key in _UPPER if key in schema]
    lower += [nextafter(schema[key], inf) for key in schema.keys() & {"exclusiveMinimum"}]
    upper += [nextafter(schema[key], -inf) for key in schema.keys() & {"exclusiveMaximum"}]
    return {
        REQUIRED: required,
        MINIMUM: max(lower, default=None),
        MAXIMUM: min(upper, default=None),
    }
