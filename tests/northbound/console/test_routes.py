import pytest

from controller.model.errors import Invalid
from controller.northbound.http.origins import console_policy
from controller.settings import Settings
from tests.networks import PARTNER, WEST, WEST_2, B, venue


async def test_the_cell_map_has_every_cell_and_the_areas_that_a_token_may_see(start):
    network = venue()
    network["base_stations"][0]["cells"][0] |= {"location": {"lat": 1, "lon": 2}, "azimuth_deg": 0}
    network["base_stations"][0]["name"] = "Old Quay"
    controller = await start(network)
    columns = await controller.api.get("/cell-map")
    assert columns.pop("ladns") == {"stadium": [WEST, WEST_2]}
    assert columns.pop("base_station_names") == {"west": "Old Quay"}
    cells = {row[0]: row[1:] for row in zip(*columns.values(), strict=True)}
    assert cells[WEST] == (None, "west", ["001-01"], 1, 2, 0)
    assert cells[PARTNER] == (None, "partner", [B], None, None, None)
    partner = controller.api.using(await controller.token("b", "viewer", plmns=[B]))
    assert list((await partner.get("/cell-map"))["ladns"]) == [
        ladn["dnn"] for ladn in await partner.items("/ladns")
    ]


def test_the_policy_names_another_host_only_for_tiles():
    assert "//" not in console_policy(Settings.of())
    assert "unsafe" not in console_policy(Settings.of())
    settings = Settings.of(map_tiles_url="https://tiles.example.org:8443/{z}/{x}/{y}.png?key=k")
    assert [each for each in console_policy(settings).split("; ") if "//" in each] == [
        "img-src 'self' data: https://tiles.example.org:8443",
        "connect-src 'self' https://tiles.example.org:8443",
    ]


@pytest.mark.parametrize(
    "url",
    [
        "tiles.example.org/{z}/{x}/{y}",
        "https://tiles.example.org/map.png",
        "https://{s}.example.org/{z}/{x}/{y}",
        "https://example.org; script-src */{z}/{x}/{y}",
    ],
)
def test_a_tile_url_must_name_one_host_and_the_tile(url):
    with pytest.raises(Invalid, match=r"map_tiles_url.*write it like"):
        Settings.of(map_tiles_url=url)
