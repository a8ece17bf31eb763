import asyncio
import sys
from pathlib import Path

from tests.networks import venue

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)
ENDLESS = "/api/v1/events"


async def test_schemathesis_finds_no_server_error_and_no_departure(start, tmp_path):
    controller = await start(venue())
    options = [
        "--checks",
        CHECKS,
        "--seed",
        "1",
        "--max-examples",
        "6",
        "--phases",
        "examples,fuzzing",
    ]
    options += ["--exclude-path", ENDLESS, "--suppress-health-check", "all"]
    process = await asyncio.create_subprocess_exec(
        Path(sys.executable).with_name("schemathesis"),
        *("run", f"{controller.url}/openapi.json", *options),
        cwd=tmp_path,
        stdout=asyncio.subprocess.PIPE,
    )
    report, _ = await process.communicate()
    assert process.returncode == 0, report.decode()
