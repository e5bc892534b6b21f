import os
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support import REFERENCE

from specneed.flows import report, run

A4_TEXT_PX = 695  # 210 mm less the margins
HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src="missing.png" onerror="document.title=1">',
    "</text></svg><h1 id=c1-x>&amp;",
    r"$\frac{a$ {{ 7*7 }} `b`",
    "=1+1 Минск 東京",
    "W" * 300,
]


@pytest.fixture(autouse=True)
def shared_cache(workspace, tmp_path_factory, monkeypatch):
    """These tests start from the same few studies."""
    monkeypatch.setenv("SPECNEED_WORKSPACE", str(tmp_path_factory.getbasetemp() / "reported"))


@pytest.fixture(scope="session")
def market_in():
    market = pd.read_csv(REFERENCE / "m1768-tiny" / "market.csv")
    return lambda regions: pd.concat(
        market.assign(region=name, users_per_km2=market["users_per_km2"] * (1 + rank / 10))
        for rank, name in enumerate(regions)
    )


@pytest.fixture(scope="session")
def hostile(market_in, tmp_path_factory):
    """A sweep whose title, source, scenarios and regions are HOSTILE; and those texts."""
    study = {
        "method": "m1768",
        "title": HOSTILE[0],
        "sources": {"channel_kbps": HOSTILE[1]},
        "scenarios": {name: {"scale.market.duration_s": n + 1} for n, name in enumerate(HOSTILE)},
    }
    folder = tmp_path_factory.getbasetemp() / "reported"
    return run(study, inputs={"market": market_in(HOSTILE)}, direct=True, workspace=folder), HOSTILE


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        paths = [*map(shutil.which, names), playwright.chromium.executable_path]
        path = next((each for each in paths if each and Path(each).is_file()), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium is found")
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        chromium = playwright.chromium.launch(
            executable_path=path,
            chromium_sandbox=not is_root,
            args=["--disable-background-networking"],
        )
        yield chromium
        chromium.close()


@pytest.fixture
def show(browser):
    """Opens a run's report, or a page, and checks what must hold for every page."""
    page = browser.new_page(offline=True)
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))  # such as a blocked load
    page.on("pageerror", complaints.append)

    def open_report(shown):
        path = shown if isinstance(shown, Path) else report(shown)
        page.goto(path.as_uri())
        assert len(requests) == 1
        assert path.stat().st_size < 700_000
        assert page.locator("script").count() == 2 * page.locator("#what-if").count()
        assert not page.locator("img, iframe, object, foreignObject, image").count()
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
        assert len(ids) == len(set(ids))
        used = re.findall(r'(?:href="|url\()#([^")]+)', path.read_text(encoding="utf-8"))
        assert set(used) <= set(ids)
        for media, width in (("print", A4_TEXT_PX), ("screen", 320), ("screen", 1200)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("h2").first.inner_text() == "The answer"
        assert page.locator("h2").last.inner_text() == "Provenance"
        assert not [text for text in page.locator("thead th").all_inner_texts() if "_" in text]
        return page

    yield open_report
    page.close()
    assert not complaints
