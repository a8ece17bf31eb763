import re
import shutil
from pathlib import Path

from controller.engine.hosting.installed import HOOKS
from tests.rig.servers import program
from tests.rig.shell import shell

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"```sh\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)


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


def python_blocks(page):
    return re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def python_in(page):
    return "\n".join(python_blocks(page))


def test_every_hook_has_an_example_that_runs():
    examples = python_in("hooks.md")
    assert [hook for hook in HOOKS if f"def {hook}(" not in examples] == []
    exec(compile(examples, "hooks.md", "exec"), {"__name__": "hooks"})


async def test_a_new_xapp_is_the_tutorials_and_passes_its_own_test(tmp_path):
    assert "1 passed" in await shell("ranctl xapp new avoid_busy; pytest avoid_busy", tmp_path)
    shown = python_blocks("xapps.md")[0]
    assert (tmp_path / "avoid_busy" / "avoid_busy.py").read_text().endswith(shown)
    assert len([line for line in shown.splitlines() if line]) <= 10
    assert "exists already" in await shell("! ranctl xapp new avoid_busy", tmp_path)


def test_the_tutorials_second_xapp_passes_its_test():
    exec("\n".join(python_blocks("xapps.md")[1:]), {"__name__": "boost"})


def test_the_examples_of_learning_run(tmp_path, monkeypatch, capsys):
    shutil.copy(DOCS.parent / "tests/released/76c5aeb/recording.jsonl", tmp_path / "day.jsonl")
    monkeypatch.chdir(tmp_path)
    exec(python_in("learning.md"), {"__name__": "learning"})
    assert re.search(
        r"^001-01-0000101 +\d+$.*^\d+ handovers$", capsys.readouterr().out, re.S | re.M
    )


async def test_the_simple_agent_of_the_guide_is_handed_over(start, tmp_path):
    controller = await start()
    (tmp_path / "drive.py").write_text(
        python_in("agents.md").replace("127.0.0.1:36421", controller.grpc)
    )
    assert await shell("python drive.py", tmp_path) == "UE 7 is now in 001-01-0000201\n"
