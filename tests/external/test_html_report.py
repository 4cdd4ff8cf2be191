"""The HTML report in a real browser: the system's chromium, driven by Playwright."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import Page, expect, sync_playwright

SHOP = Path(__file__).resolve().parents[2] / "fixtures/legacy-shop"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Opens the report of a folder. The test fails if the page has an error or asks for anything."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def show(folder: Path, *args: str) -> Page:
        report = tmp_path / "report.html"
        command = [os.environ["OLDHABITS"], "scan", "--format", "html", "--no-cache", "-o", report, *args]
        subprocess.run(command, cwd=folder, check=True)
        page.goto(report.as_uri())
        return page

    yield show
    page.close()
    assert faults == []


@pytest.fixture
def shop(tmp_path):
    return shutil.copytree(SHOP, tmp_path / "shop")


def places(page: Page) -> list[str]:
    return page.locator("#findings .place").all_inner_texts()


def folders(page: Page) -> set[str]:
    return {place.split("/")[0] for place in places(page)}


def tab_to(page: Page, selector: str) -> None:
    for _ in range(100):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def test_filters_combine_and_survive_a_reload(show, shop):
    page = show(shop)
    everything = places(page)
    page.select_option("#owner", "@example/storefront")
    assert folders(page) == {"web"}
    page.select_option("#owner", "")
    page.select_option("#folder", "api/")
    assert folders(page) == {"api"}
    page.select_option("#rule", "py/legacy-query")
    assert places(page) == [f"api/shop/orders.py:{line}" for line in (10, 14, 22)]
    page.reload()
    expect(page.locator("#count")).to_have_text("1–3 of 3 findings")
    page.fill("#search", "no such words")
    expect(page.locator("#count")).to_have_text("No finding matches these filters.")
    page.click("#clear")
    assert places(page) == everything


def test_a_finding_shows_its_code_proof_factors_and_both_forms(show, shop):
    detail = show(shop, "--select", "py/sync-mock-for-async").locator(".detail")
    expect(detail.locator("mark")).to_have_text("MagicMock()")
    expect(detail).to_contain_text("api/shop/checkout.py:11")
    expect(detail.locator(".factors > div")).to_have_count(6)
    expect(detail.locator(".before")).to_contain_text("Mock")
    expect(detail.locator(".after")).to_contain_text("AsyncMock")


def test_the_keyboard_reaches_everything_and_keeps_its_focus(show, shop):
    page = show(shop)
    tab_to(page, "#migrations [value='ts/as-any']")
    page.keyboard.press("Enter")
    expect(page.locator("#migrations [value='ts/as-any']")).to_be_focused()
    assert folders(page) == {"web"}
    tab_to(page, "#map button")
    page.keyboard.press("Enter")
    expect(page.locator("#crumbs button").last).to_be_focused()
    assert {place.split(":")[0] for place in places(page)} == {"web/src/cart.ts"}
    tab_to(page, "details:not([open]) > summary")
    page.keyboard.press("Enter")
    expect(page.locator(".detail")).to_have_count(2)
    page.keyboard.press("/")
    expect(page.locator("#search")).to_be_focused()


def test_the_theme_follows_the_system_and_the_button(show, shop):
    page = show(shop)

    def is_dark() -> bool:
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        return int(colour.removeprefix("rgb(").split(",")[0]) < 128

    assert not is_dark()
    page.emulate_media(color_scheme="dark")
    page.reload()
    assert is_dark()
    page.click("#theme")
    assert not is_dark()


def test_a_phone_needs_no_sideways_scrolling(show, shop):
    page = show(shop)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_markup_in_code_and_names_stays_text(show, shop):
    markup = "<img src=x onerror=console.log(1)>"
    (shop / f"{markup}.ts").write_text(f"const x = y as any; // </script><!--<script>{markup}\n")
    page = show(shop)
    page.fill("#search", "<img")
    expect(page.locator(".frame")).to_contain_text(f"</script><!--<script>{markup}")
    assert places(page) == [f"{markup}.ts:1"]
    expect(page.locator("img")).to_have_count(0)


def test_clean_code_shows_no_empty_tables(show, shop):
    page = show(shop, "--select", "py", "api/shop/__init__.py")
    expect(page.locator("#headline")).to_have_text("No old habits found in 1 file.")
    expect(page.locator("#filters")).to_be_hidden()


def test_the_document_stays_small_with_50_000_findings(show, tmp_path):
    source = "".join(f"export const v{n} = order as any;\n" for n in range(25))
    for n in range(2000):
        folder = tmp_path / f"big/package{n % 100}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"module{n}.ts").write_text(source)
    page = show(tmp_path / "big", "--select", "ts/as-any")
    page.click("#next")
    expect(page.locator("#count")).to_have_text("51–100 of 50,000 findings")
    assert page.locator("*").count() < 2000
    page.select_option("#folder", "package7/")
    expect(page.locator("#count")).to_have_text("1–50 of 500 findings")
