import json
import os
import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest
import tomli_w

import synth
from tests.commands.test_kinematics import BOOM
from tests.helpers import rows_of, shipped

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
needs_browser = pytest.mark.skipif(
    not BROWSER and not os.environ.get("CI"), reason="no Chromium on the PATH to test the pages in"
)
pytestmark = [needs_browser, pytest.mark.slow]


@pytest.fixture
def visit():
    """Opens a file; afterwards, checks that the page raised no error and asked for nothing else."""
    from playwright.sync_api import sync_playwright

    faults = []
    with sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        page = driver.chromium.launch(executable_path=BROWSER, args=quiet).new_page()

        def open_file(path):
            address = Path(path).resolve().as_uri()
            page.on("request", lambda r: r.url == address or r.url.startswith("data:") or faults.append(r.url))
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(error))
            page.goto(address)
            return page

        yield open_file
    assert not faults


def test_a_click_on_the_front_shows_that_design(visit, cli):
    name = "<img src=x onerror=alert(1)>&'$a$"
    Path(f"{name}.toml").write_text(tomli_w.dumps(shipped("regulated-drive", objectives={"size": "min"})))
    synth.run(f"{name}.toml", out="my run", evaluations=8000, jobs=1)
    page = visit("my run/report.html")
    assert page.inner_text("h1") == name and Path("my run/report.html").stat().st_size < 8e6
    before = [page.inner_html(part) for part in ("#dimensions", "#diagrams")]
    last = rows_of("my run/front.csv")[-1]
    page.locator("circle.point").last.click()
    assert all(page.inner_html(part) != old for part, old in zip(("#dimensions", "#diagrams"), before, strict=True))
    assert f"{float(last['rod']):.7g}" in page.inner_text("#dimensions")
    assert page.locator("#parallel .thread.chosen").count() == 1
    pose = page.inner_html("#viewer svg")
    page.wait_for_function("old => document.querySelector('#viewer svg').innerHTML !== old", arg=pose)
    _, *command = shlex.split(page.inner_text("#command"))
    assert cli(*map(Path, command), "--json").json["parameters"]["rod"] == float(last["rod"])


def test_the_slider_moves_the_pivot_along_the_screw(visit):
    synth.analyse("regulated-slider-crank", crank=1, rod=4, pivot_x=0, pivot_y=0, screw_travel=0.8, out="s")
    page = visit("s/sheet.html")
    page.click("text=Pause")
    before = [page.inner_html(part) for part in ("#viewer svg", "#diagrams")]
    assert "Collisions were not checked" in page.inner_text("#no-parts")
    page.fill("#screw", "20")
    assert f"δ = {2 * 0.4 / (1 - 0.16):.4f}" in page.inner_text("#reading")
    assert all(page.inner_html(part) != old for part, old in zip(("#viewer svg", "#diagrams"), before, strict=True))


def test_a_linear_input_is_played_as_a_length(visit):
    Path("boom.toml").write_text(BOOM)
    synth.analyse("boom.toml", out="s")
    page = visit("s/sheet.html")
    page.click("text=Pause")
    assert 400 <= float(re.search(r"input length (\S+) mm", page.inner_text("#viewer"))[1]) <= 850
    assert all(label in page.inner_text("#diagrams") for label in ("input length (mm)", "transmission angle (°)"))
    assert page.locator("img[alt='Extreme positions']").count() == 1


def test_the_real_parts_move_and_the_workshop_files_are_linked(visit):
    drive = {"crank": 50, "rod": 200, "pivot_x": 0, "pivot_y": 0, "screw_travel": 25, "load.resisting": 80}
    synth.analyse("regulated-slider-crank", drive | {"parts.material": "steel"}, out="s")
    page = visit("s/sheet.html")

    def part(name):
        return page.locator("#viewer path.part").filter(has_text=re.compile(f"^{name}$"))

    page.locator("text=Pause").scroll_into_view_if_needed()  # or its click would move the page
    rod, plate = part("AB").get_attribute("transform"), part("back plate").bounding_box()
    page.wait_for_selector(f'#viewer path.part[transform="{rod}"]', state="detached")
    page.click("text=Pause")
    assert part("back plate").bounding_box() == plate
    start = part("carriage D").bounding_box()
    page.fill("#screw", "40")
    listed = {each["name"]: each for each in json.loads(Path("s/parts.json").read_text("utf-8"))["parts"]}
    along = [x for x, _ in listed["back plate"]["outline"]]
    slid = (part("carriage D").bounding_box()["x"] - start["x"]) / plate["width"] * (max(along) - min(along))
    assert slid == pytest.approx(25, abs=0.5)
    assert page.locator("#viewer path.part").count() == len(listed)
    links = [unquote(link.get_attribute("href")) for link in page.locator("#workshop a").all()]
    assert {"parts.dxf", "parts.csv", "parts.json"} < set(links) and all(Path("s", link).is_file() for link in links)
    assert ("assembly.step" in links) != (".[cad]" in page.inner_text("#workshop"))
    assert page.locator("img[alt='The stack from the side']").count() == 1
    assert "TOO THIN" in page.inner_text("#pins") and "Too thin" in page.inner_text(".warning")


def test_a_front_of_structures_is_coloured_by_them_and_draws_each(visit):
    study = shipped("gentle-drive", structure={"links": [4, 8]}, objectives={"links": "min"})
    structures = synth.run(study, out="r", evaluations=30_000, jobs=1)["structures"]
    page = visit("r/report.html")
    assert page.input_value("#colour") == "structure" and len(structures) > 1
    assert page.locator("#structures svg").count() == page.locator("#legend .entry").count() == len(structures)
    page.locator("#structures > div > button").last.click()
    assert structures[-1] in page.inner_text("#chosen")
