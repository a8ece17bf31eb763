"""Regenerates the Python code of the contracts or, with --check, fails if it is stale."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

PROTO = Path(__file__).resolve().parent
PACKAGES = {"ranctl.e2.v1": "controller.e2.v1", "ranctl.xapp.v1": "controller.external.v1"}
"""Each protobuf package, and the Python package that holds its code."""


def generate(contract: str) -> dict[str, str]:
    folder = PROTO.joinpath(*contract.split("."))
    sources = sorted(str(path.relative_to(PROTO)) for path in folder.glob("*.proto"))
    plugin = Path(sys.executable).with_name("protoc-gen-mypy")
    with TemporaryDirectory() as out:
        options = [f"--plugin={plugin}", f"--python_out={out}", f"--mypy_out=quiet:{out}"]
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I."]
        subprocess.run([*protoc, *options, *sources], cwd=PROTO, check=True)
        files = {path.name: _relocate(path.read_text()) for path in Path(out).rglob("*.py*")}
    exports = "".join(
        f"from {PACKAGES[contract]}.{name.removesuffix('.py')} import *\n"
        for name in sorted(files)
        if name.endswith(".py")
    )
    return files | {"__init__.py": f'"""Generated from proto/ by `make proto`."""\n\n{exports}'}


def _relocate(code: str) -> str:
    """Moves the Python modules under `controller`, and leaves the protobuf packages as they are."""
    for contract, package in PACKAGES.items():
        code = code.replace(f"from {contract} import", f"from {package} import")
        code = code.replace(f"'{contract}.", f"'{package}.")
    return code


def main() -> None:
    for contract, package in PACKAGES.items():
        fresh, folder = generate(contract), PROTO.parent.joinpath(*package.split("."))
        if "--check" in sys.argv:
            if fresh != {path.name: path.read_text() for path in folder.glob("*.py*")}:
                sys.exit(f"{package} does not match proto/; run `make proto` and commit it")
            continue
        folder.mkdir(exist_ok=True)
        for path in folder.glob("*.py*"):
            path.unlink()
        for name, code in fresh.items():
            (folder / name).write_text(code)


if __name__ == "__main__":
    main()
