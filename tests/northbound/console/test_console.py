from playwright.async_api import expect

from controller.sdk import Veto, XApp, hookimpl
from tests.networks import EAST, NORTH, PARTNER, WEST, A, B, rule, town

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
expect.set_options(timeout=30_000)


class Loud(XApp):
    __doc__ = MARKUP

    @hookimpl
    def filter_target(self, target):
        return Veto(MARKUP) if target.cell.id == NORTH else None


async def press(page, name):
    await page.get_by_role("button", name=name).press("Enter")


async def go(page, name):
    await page.get_by_role("link", name=name, exact=True).press("Enter")
    await expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()


async def test_a_table_is_edited_previewed_applied_obeyed_and_rolled_back(start, field, page):
    network = town(rule(A))
    network["base_stations"][0]["cells"][0]["neighbours"] = [PARTNER]
    controller = await start(network)
    nodes = await field(controller)
    first, second = await nodes.connect(WEST), await nodes.connect(WEST)
    await page.goto(controller.url)
    await expect(page.get_by_text("2UEs shown")).to_be_visible()

    await go(page, "PLMN tables")
    await page.get_by_label("Allow").fill("001-2")
    await press(page, "Preview impact")
    await expect(page.get_by_role("alert")).to_contain_text("not a valid PLMN")
    await expect(page.get_by_role("button", name="Apply")).to_be_disabled()
    await page.get_by_label("Allow").fill(f"{B} lte")
    await page.keyboard.press("Enter")
    for shown in ("1gain a target", "2gain a target", "no rule leads it home"):
        await expect(page.get_by_label("Impact")).to_contain_text(shown)
    await page.keyboard.press("Enter")
    await expect(page.get_by_role("status")).to_contain_text("Applied")

    await nodes.report(first, -119, {PARTNER: -90})
    await go(page, "UEs")
    await page.get_by_role("link", name=first.id).click()
    await expect(page.get_by_text(f"allows {A}, {B} on lte")).to_be_visible()
    await expect(page.locator(".chart")).to_contain_text("HandoverRequest")

    await go(page, "History")
    await press(page, "Restore 1")
    await press(page, "Roll back to revision 1")
    await expect(page.get_by_role("status")).to_contain_text("Revision 1 is back")
    await nodes.report(second, -119, {PARTNER: -90})
    assert (first.cell.id, second.cell.id) == (PARTNER, WEST)


async def test_markup_shows_as_text_on_every_page(start, field, page):
    controller = await start(town(), xapps={"loud": Loud})
    await controller.api.ok("PUT", "/plmn-tables/t", {}, headers={"From": MARKUP})
    controller.engine.journal.raise_alarm("loud:noise:west", MARKUP)
    nodes = await field(controller)
    ue = await nodes.connect(WEST)
    await nodes.report(ue, -100, {NORTH: -90})
    for place in ("history", "xapps", "alarms", f"ues/{ue.id}", "check"):
        await page.goto(f"{controller.url}/#/{place}")
        await page.reload()
        if place == "check":
            await page.get_by_label("Serving cell").fill(WEST)
            await page.get_by_label("Target cell").fill(NORTH)
            await press(page, "Check")
        await expect(page.locator("main")).to_contain_text(MARKUP)
        await expect(page.locator("main img")).to_have_count(0)


async def test_an_xapp_is_configured_and_switched_off_and_the_map_follows_handovers(
    start, field, page
):
    controller = await start(town())
    await page.goto(f"{controller.url}/#/xapps")
    card = page.get_by_role("region", name="handover", exact=True)
    await card.get_by_text("Settings").press("Enter")
    await card.get_by_label("hysteresis_db").fill("2.5")
    await press(card, "Save")
    await expect(card.get_by_role("status")).to_have_text("Saved.")
    (saved,) = (await controller.api.get("/network"))["xapps"]
    assert saved["settings"] == {"time_to_trigger_ms": 0, "hysteresis_db": 2.5}
    other = page.get_by_role("region", name="dc_retention")
    await press(other, "Switch off")
    await expect(other).to_contain_text("disabled")

    nodes = await field(controller)
    await go(page, "Nodes")
    await expect(page.get_by_role("cell", name="partner")).to_be_visible()
    async with page.expect_response("**/events?*"):
        await go(page, "Map")
    await nodes.report(await nodes.connect(WEST), -100, {EAST: -90})
    await expect(page.locator(".feed")).to_contain_text(f"{WEST} → {EAST}")


async def test_the_console_signs_in_and_out(start, page):
    controller = await start(town())
    token = await controller.token("desk", "viewer")
    await page.goto(controller.url)
    await page.get_by_label("Token").fill("wrong")
    await press(page, "Sign in")
    await expect(page.get_by_role("alert")).to_have_text("That token is not valid.")
    await page.get_by_label("Token").fill(token)
    await press(page, "Sign in")
    await expect(page.get_by_text("6cells")).to_be_visible()
    await press(page, "Sign out desk")
    await expect(page.get_by_label("Token")).to_be_visible()
