from controller.northbound.server import ROUTES


async def test_the_document_describes_every_route_under_its_own_id(start):
    paths = (await (await start()).api.get("//openapi.json"))["paths"]
    assert len({paths[r.path][r.method.lower()]["operationId"] for r in ROUTES}) == len(ROUTES)


async def test_the_browsable_page_calls_the_api_with_no_internet(start, page):
    await page.goto(f"{(await start()).url}/docs")
    await page.get_by_text("List the installed xApps").click()
    await page.get_by_role("button", name="Try it out").click()
    await page.get_by_role("button", name="Execute").click()
    assert "plmn_handover" in await page.locator(".live-responses-table").inner_text()
