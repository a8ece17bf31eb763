"""Comparing what a release offered with what is offered now. Both are trees of JSON values."""

import json
from pathlib import Path

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/python.json"))

# Keys with a rule of their own. Under any other key, all that was there must still be there.
REQUIRED = "(required)"  # A list that may only lose entries.
TYPES = "(types)"  # Likewise.
ORDER = "(order)"  # A list that may only grow, and only at its end.
MINIMUM = "(minimum)"  # A number that may only fall. None is no limit.
MAXIMUM = "(maximum)"  # A number that may only rise.


def breaks(old, new, path=()):
    """A sentence for each thing in `old` that `new` drops or changes."""
    where, key = " > ".join(map(str, path)), path[-1] if path else None
    if key in (REQUIRED, TYPES):
        return [f"{where}: {each} is new" for each in new if each not in old]
    if isinstance(old, dict) and isinstance(new, dict):
        found = []
        for name, value in old.items():
            inner = (*path, name)
            gone = [f"{' > '.join(map(str, inner))} is gone"]
            found += breaks(value, new[name], inner) if name in new else gone
        return found
    if key == ORDER:
        kept = new[: len(old)] == old
    elif key in (MINIMUM, MAXIMUM):
        kept = new is None or (old is not None and (new <= old if key == MINIMUM else new >= old))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [each for index, pair in pairs for each in breaks(*pair, (*path, index))]
    else:
        kept = old == new
    return [] if kept else [f"{where} was {old!r:.300}, and is {new!r:.300}"]


def assert_kept(old, new):
    assert old, "nothing is locked"
    found = breaks(old, json.loads(json.dumps(new)))
    assert not found, "\n".join(["This breaks a release; see docs/compatibility.md.", *found])


def members(names):
    """A set to which later releases may add."""
    return dict.fromkeys(sorted(map(str, names)), True)


def read(file):
    return json.loads(file.read_text())


def write(file, tree, depth):
    """Writes JSON with one line for each value at `depth`."""

    def text(value, level):
        if level == depth or not (value and isinstance(value, dict)):
            return json.dumps(value, ensure_ascii=False)
        lines = [f"{' ' * level} {json.dumps(k)}: {text(v, level + 1)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{' ' * level}}}"

    file.write_text(text(tree, 0) + "\n")
