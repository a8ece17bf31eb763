"""Reading JSON and YAML into plain data, without losing or inventing anything."""

import json
import re
from collections import Counter
from functools import partial
from typing import Any

import yaml

from controller.importers.budget import VALUES, Budget
from controller.importers.text import decode, decompress
from controller.model.errors import TooLarge, Unreadable, quoted

MAX_DEPTH = 32
MAX_ALIASED_NODES = 1_000_000
_CHARACTERS_PER_NODE = 32

_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TextBase: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _Cancellable:
    """Makes a YAML loader stop with its budget, both as it composes and as it constructs."""

    def __init__(self, text: str, budget: Budget) -> None:
        super().__init__(text)  # type: ignore[call-arg]
        self._budget = budget

    def resolve(self, *arguments: Any) -> Any:
        self._budget.stop_if_cancelled()
        return super().resolve(*arguments)  # type: ignore[misc]

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        self._budget.stop_if_cancelled()
        return super().construct_object(node, deep)  # type: ignore[misc]


class _TextLoader(_Cancellable, _TextBase):  # type: ignore[misc]
    """Reads every scalar as text."""


class _JoiningLoader(_TextLoader):
    """Joins what a repeated key holds, as when several files have been put end to end."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        mapping: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.construct_scalar(key_node), self.construct_object(value_node, True)
            if key == "<<" and isinstance(value, dict):
                inherited |= value
            else:
                mapping[key] = _joined(mapping.get(key), value)
        return inherited | mapping


def _joined(earlier: Any, later: Any) -> Any:
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: _joined(earlier.get(key), value) for key, value in later.items()}
    return earlier + later if isinstance(earlier, list) and isinstance(later, list) else later


class _Loader(_Cancellable, _Base):  # type: ignore[misc]
    """Refuses repeated keys, and reads numbers as people mean them."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    problem = f"{quoted(key.value)} is given twice; keep one, or merge them"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_whole_number(self, node: yaml.ScalarNode) -> Any:
        """YAML 1.1 would read 0100 as octal and 1:30 as base 60, which no operator means."""
        misread = re.match("[-+]?0[0-9_]|.*:", node.value)
        return node.value if misread else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)
# Dates stay text, as in JSON, so that a message can show them as they were written.
_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_yaml_str)


def read_structured(data: bytes) -> Any:
    """Reads a file of JSON or YAML, whichever it is."""
    budget = Budget(len(data))
    return read_json_or_yaml(decode(decompress(data, budget)), budget)


def read_json_or_yaml(text: str, budget: Budget) -> Any:
    if text.lstrip().startswith(("{", "[")):
        try:
            return read_json(text, budget)
        except _NotJson:
            del budget.spent[VALUES]  # YAML's flow style starts in the same way.
    return read_yaml(text, budget)


class _NotJson(Unreadable):
    pass


def read_json(text: str, budget: Budget) -> Any:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        budget.stop_if_cancelled()
        return _without_repeats(pairs)

    budget.spend(VALUES, sum(map(text.count, ",[{")))  # One of these comes before each value.
    try:
        return json.loads(text, object_pairs_hook=mapping)
    except RecursionError:
        raise TooLarge(f"it is nested more than {MAX_DEPTH} deep") from None
    except ValueError as error:
        raise _NotJson(f"it is not valid JSON: {error}") from None


def read_yaml_as_text(text: str, budget: Budget) -> Any:
    """Every scalar stays text, and of a repeated key the last counts."""
    return read_yaml(text, budget, _TextLoader)


def read_yaml_joining_repeats(text: str, budget: Budget) -> Any:
    """Every scalar stays text, and the mappings or lists of a repeated key become one."""
    return read_yaml(text, budget, _JoiningLoader)


def read_yaml(text: str, budget: Budget, loader: Any = _Loader) -> Any:
    try:
        _check_size(text, budget)
        loader = partial(loader, budget=budget)
        documents = [each for each in yaml.load_all(text, loader) if each not in (None, "")]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        hint = "; indent with spaces, not tabs" if "\n\t" in text else ""
        raise Unreadable(f"{place}{error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, LookupError, OverflowError) as error:
        raise Unreadable(f"it is not valid YAML: {error}") from None
    if len(documents) > 1:
        raise Unreadable(f"it holds {len(documents)} YAML documents; remove the `---` between them")
    return documents[0] if documents else None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise Unreadable(f"{quoted(key)} is given twice in one object; keep one, or merge them")
    return mapping


def _check_size(text: str, budget: Budget) -> None:
    """Walks the events first, because nesting overflows the parser's stack and aliases multiply."""
    open_nodes: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    nodes = aliased = 0
    for event in yaml.parse(text, _Base):
        if isinstance(event, yaml.NodeEvent):
            budget.spend(VALUES)
        if isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in open_nodes):
                raise Unreadable(f"the alias *{event.anchor} is inside its own anchor")
            nodes += sizes.get(event.anchor, 1)
            aliased += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, nodes))
            nodes += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, nodes_before = open_nodes.pop()
            sizes[anchor] = nodes - nodes_before
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // _CHARACTERS_PER_NODE
            nodes += sizes[event.anchor]
        if len(open_nodes) > MAX_DEPTH:
            raise TooLarge(f"it is nested more than {MAX_DEPTH} deep")
        if aliased > MAX_ALIASED_NODES:
            raise TooLarge(f"its aliases repeat over {MAX_ALIASED_NODES:,} values; write them out")
    budget.spend(VALUES, aliased)
