import re
from pathlib import Path

import yaml

from e2gateway import GatewaySettings

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "gateway.md"


def test_the_manuals_example_is_valid():
    example = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(), re.DOTALL)[-1]
    settings = GatewaySettings.model_validate(yaml.safe_load(example))
    assert settings.gnbs["001-01-gnb-411"].du_cells[1] == "001-01-00066C001"
