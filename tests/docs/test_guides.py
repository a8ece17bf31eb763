import asyncio
import os
import re
import sys
from pathlib import Path

from tests.rig.servers import program

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"```sh\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)


async def shell(script, cwd, **env):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    process = await asyncio.create_subprocess_exec(
        *("bash", "-euo", "pipefail", "-c", script),
        cwd=cwd,
        env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"} | env,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    output = (await process.communicate())[0].decode()
    assert process.returncode == 0, f"{script}\n{output}"
    return output


def assert_shows(output, expected):
    """An ellipsis in a guide stands for whatever comes there."""
    for piece in re.split(r"…|\n", expected):
        assert piece.strip() in output


async def test_the_operators_guide_runs_and_prints_what_it_shows(start, tmp_path):
    program("curl")
    controller = await start()
    blocks = BLOCK.findall((DOCS / "operating.md").read_text())
    assert blocks[0][0].startswith("curl")
    for script, expected in blocks:
        script = script.replace("127.0.0.1:8080", str(controller.url))
        assert_shows(await shell(script, tmp_path, RANCTL_URL=controller.url), expected)
