"""Regenerates `controller/e2/v1` from the contract or, with --check, fails if it is stale."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

PROTO = Path(__file__).resolve().parent
PACKAGE = PROTO.parent / "controller" / "e2" / "v1"


def generate() -> dict[str, str]:
    sources = sorted(str(path.relative_to(PROTO)) for path in PROTO.rglob("*.proto"))
    plugin = Path(sys.executable).with_name("protoc-gen-mypy")
    with TemporaryDirectory() as out:
        options = [f"--plugin={plugin}", f"--python_out={out}", f"--mypy_out=quiet:{out}"]
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I."]
        subprocess.run([*protoc, *options, *sources], cwd=PROTO, check=True)
        files = {path.name: _relocate(path.read_text()) for path in Path(out).rglob("*.py*")}
    exports = "".join(
        f"from controller.e2.v1.{name.removesuffix('.py')} import *\n"
        for name in sorted(files)
        if name.endswith(".py")
    )
    return files | {"__init__.py": f'"""Generated from proto/ by `make proto`."""\n\n{exports}'}


def _relocate(code: str) -> str:
    """Moves the Python modules under `controller`, and leaves the protobuf package as it is."""
    return code.replace("from ranctl.e2.v1 import", "from controller.e2.v1 import").replace(
        "'ranctl.e2.v1.", "'controller.e2.v1."
    )


def main() -> None:
    fresh = generate()
    if "--check" in sys.argv:
        if fresh != {path.name: path.read_text() for path in PACKAGE.glob("*.py*")}:
            sys.exit("controller/e2/v1 does not match proto/; run `make proto` and commit it")
        return
    PACKAGE.mkdir(exist_ok=True)
    for path in PACKAGE.glob("*.py*"):
        path.unlink()
    for name, code in fresh.items():
        (PACKAGE / name).write_text(code)


if __name__ == "__main__":
    main()
