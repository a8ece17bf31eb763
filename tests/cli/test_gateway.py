import sys

import pytest
from typer.testing import CliRunner

from controller.cli import gateway
from controller.cli.app import application


@pytest.fixture
def refusal(monkeypatch):
    monkeypatch.setattr(gateway, "start_logging", lambda level: None)

    def refusal(*flags):
        result = CliRunner().invoke(application(), ["gateway", *map(str, flags)])
        assert result.exit_code == 1, result.output
        return " ".join(result.output.split())

    return refusal


def test_without_the_extra_it_says_how_to_install_it(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "pycrate_asn1dir", None)
    assert "pip install '.[gateway]'" in refusal("--listen", "nowhere")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("sst: 300", "sst"),
        ("gnbs: {001-01-gnb-1: {amf_ue_ids: {1: 7}}}", "needs the guami"),
        ("alow: []", "alow"),
        ("{", "is not YAML"),
        ("allow: [001-01-gnb-1]\nallow: []", "is given twice"),
        ("", "--listen:"),
    ],
)
def test_a_mistake_in_the_settings_or_the_address_is_named(refusal, tmp_path, text, reason):
    (file := tmp_path / "gateway.yaml").write_text(text)
    assert reason in refusal("--config", file, "--listen", "nowhere")
