"""An external xApp's settings, which the controller knows only by their JSON Schema."""

import json
from typing import Any, NoReturn

import jsonschema_rs
from pydantic import BaseModel, RootModel, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from controller.model.errors import Invalid, quoted

_MAX_SCHEMA_BYTES = 100_000


def settings_model(schema_json: str) -> type[BaseModel]:
    """A model that checks settings against the schema, and adds the defaults of its properties."""
    schema, validator = _compiled(schema_json or '{"type": "object", "properties": {}}')
    properties = schema.get("properties", {})
    defaults = {
        name: each["default"]
        for name, each in properties.items()
        if isinstance(each, dict) and "default" in each
    }

    class Settings(RootModel[dict[str, Any]]):
        @model_validator(mode="before")
        @classmethod
        def _check(cls, given: dict[str, Any]) -> dict[str, Any]:
            known = {name: value for name, value in given.items() if name in properties}
            mistakes = [
                InitErrorDetails(type="extra_forbidden", loc=(name,), input=given[name])
                for name in given
                if name not in known
            ]
            for error in validator.iter_errors(known):
                where, why = tuple(error.instance_path), {"error": error.message}
                mistakes.append(InitErrorDetails(type="value_error", loc=where, input="", ctx=why))
            if mistakes:
                raise ValidationError.from_exception_data("Settings", mistakes)
            return defaults | known

        @classmethod
        def model_json_schema(cls, *_: Any, **__: Any) -> dict[str, Any]:
            return schema

    return Settings


def _compiled(schema_json: str) -> tuple[dict[str, Any], jsonschema_rs.Validator]:
    try:
        if len(schema_json) > _MAX_SCHEMA_BYTES:
            raise ValueError(f"it is over {_MAX_SCHEMA_BYTES:,} characters long")
        if not isinstance(schema := json.loads(schema_json), dict):
            raise ValueError("it must be an object")
        return schema, jsonschema_rs.validator_for(schema, retriever=_refuse_to_fetch)
    except (ValueError, RecursionError, jsonschema_rs.ReferencingError) as error:
        why = str(error).partition("\n")[0]
        raise Invalid(f"the settings' JSON Schema cannot be used: {why}") from None


def _refuse_to_fetch(uri: str) -> NoReturn:
    raise ValueError(f"a $ref must lead into the schema itself, not to {quoted(uri)}")
