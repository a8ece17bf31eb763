import shutil

import pytest
from playwright.async_api import async_playwright

from tests.rig.servers import require

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]


@pytest.fixture
async def page():
    """A page in headless Chromium.

    A script error, an outside request or a breach of the content security policy fails the test.
    """
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    require(chromium, "Chromium on the PATH")
    problems = []

    async def refuse(route):
        problems.append(route.request.url)
        await route.abort()

    def note_breach(message):
        if "Content Security Policy" in message.text and "/docs" not in page.url:
            problems.append(message.text)

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=chromium, args=QUIET + SOFTWARE_WEBGL
        )
        page = await browser.new_page(viewport={"width": 1360, "height": 860})
        page.on("pageerror", problems.append)
        page.on("console", note_breach)
        await page.route(lambda url: not url.startswith("http://127.0.0.1:"), refuse)
        yield page
        await browser.close()
    assert problems == []
