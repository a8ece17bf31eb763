import shutil

import pytest
from playwright.async_api import async_playwright

from tests.rig.servers import require

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
async def page():
    """A page in headless Chromium. It fails the test on a script error or an outside request."""
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    require(chromium, "Chromium on the PATH")
    problems = []

    async def refuse(route):
        problems.append(route.request.url)
        await route.abort()

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = await browser.new_page(viewport={"width": 1360, "height": 860})
        page.on("pageerror", problems.append)
        await page.route(lambda url: not url.startswith("http://127.0.0.1:"), refuse)
        yield page
        await browser.close()
    assert problems == []
