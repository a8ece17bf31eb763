import json

from playwright.async_api import expect

from tests.networks import EAST, WEST, station, town
from tests.rig.script import setup

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
expect.set_options(timeout=30_000)


async def test_a_file_is_shown_with_its_impact_before_it_is_applied(start, script, page):
    controller = await start(town())
    await (await script(controller)).tell(setup("west", WEST))
    await page.goto(f"{controller.url}/#/history")
    await expect(page.get_by_role("heading", name="History")).to_be_visible()
    apply = page.get_by_role("button", name="Apply")

    harmful = {"base_stations": [station("east", WEST, {"id": EAST, "pci": 900})]}
    await page.evaluate(DROP, ["plan.json", json.dumps(harmful)])
    for shown in ("1would be harmed", f"{WEST} would move to east", "PCI 900"):
        await expect(page.get_by_label("Impact")).to_contain_text(shown)

    await page.evaluate(DROP, ["compose.yml", "services: {}"])
    await expect(page.get_by_role("alert")).to_contain_text("no known kind")
    await expect(apply).to_be_disabled()

    gnb = {"name": "gnb.yml", "mimeType": "text/yaml", "buffer": b"cell_cfg: {pci: 5}"}
    await page.locator("[type=file]").set_input_files(gnb)
    await expect(page.get_by_label("How it was read")).to_contain_text("an srsRAN gNB: 1 NR cell")
    assert (await controller.api.call("GET", "/cells/001-01-00066C000")).status == 404
    await apply.click()
    await expect(page.get_by_role("status")).to_contain_text("Applied, as revision 2")
    assert (await controller.api.get("/cells/001-01-00066C000"))["pci"] == 5


async def test_a_sheet_is_given_its_plmn_and_a_column_is_corrected(start, page):
    controller = await start()
    await page.goto(f"{controller.url}/#/import")
    await expect(page.get_by_role("heading", name="Import")).to_be_visible()
    sheet = "ECellID,PCI,EARFCN,<b>Heading</b>\n257,8,6300,120\n258,8,6300,240\n"
    await page.evaluate(DROP, ["cells.csv", sheet])
    await expect(page.get_by_role("alert")).to_contain_text("PLMN")
    await page.get_by_placeholder("001-01").fill("001-01")
    await page.keyboard.press("Enter")
    await expect(page.get_by_label("Impact")).to_contain_text("PCI collision")
    await page.get_by_label("Read <b>Heading</b> as").fill("azimuth")
    await page.keyboard.press("Enter")
    await expect(page.get_by_label("What would change")).to_contain_text("azimuth_deg: 120")
    await page.get_by_role("button", name="Apply").click()
    await expect(page.get_by_role("status")).to_contain_text("Applied")
    assert (await controller.api.get(f"/cells/{WEST}"))["azimuth_deg"] == 120
