import pytest


@pytest.mark.parametrize("name", ["mobility_robustness", "energy_saving"])
async def test_it_runs_only_while_the_operator_has_it_on(start, name):
    api, path = (await start()).api, f"/xapps/{name}"
    assert (await api.get(path))["state"] == "disabled"
    assert (await api.ok("PATCH", path, {"order": 7}))["state"] == "disabled"
    assert (await api.ok("PATCH", path, {"enabled": True}))["state"] == "running"
    await api.ok("DELETE", path)
    assert (await api.get(path))["state"] == "disabled"
