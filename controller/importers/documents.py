"""Validating a network document, which may be large and wrong throughout."""

from typing import Any

from controller.importers.budget import Budget
from controller.model.document import Document, written_model
from controller.model.errors import MAX_MISTAKES, Invalid, Mistake, parse


def parse_document(data: Any, budget: Budget) -> Document:
    """Takes one resource at a time, so as to stop when cancelled or when enough is wrong."""
    if not isinstance(data, dict):
        return parse(Document, data)
    mistakes = list[Mistake]()
    valid: dict[str, list[Any]] = {
        kind: [] for kind in Document.model_fields if isinstance(data.get(kind), list)
    }
    for kind, resources in valid.items():
        for index, fields in enumerate(data[kind]):
            budget.stop_if_cancelled()
            try:
                resources.append(parse(written_model(kind), fields, (kind, index)))
            except Invalid as error:
                mistakes += error.mistakes
                if len(mistakes) >= MAX_MISTAKES:
                    raise Invalid(mistakes, complete=False) from None
    try:
        document = parse(Document, data | valid)
    except Invalid as error:
        raise (Invalid(mistakes + error.mistakes) if mistakes else error) from None
    if mistakes:
        raise Invalid(mistakes)
    return document
