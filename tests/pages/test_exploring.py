"""The report's and the sheet's controls, worked with the mouse and checked against closed forms and the tables."""

import math
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from synth.analysis.design import Design
from synth.pages.report import designs_to_show, report_page
from synth.results.front import Front
from synth.search.methods import METHODS
from synth.study.study import load_study
from tests.pages.test_in_browser import needs_browser, visit  # noqa: F401

pytestmark = [needs_browser, pytest.mark.slow]

LINKS = ("crank", "coupler", "rocker", "frame")
CRANK_ROCKERS = [(10, 50, 40, 60), (20, 70, 60, 80), (25, 110, 80, 120)]
DOUBLE_CRANKS = [(50, 60, 55, 15), (70, 75, 80, 30)]  # only these have a δ
GREY = "rgb(180, 188, 196)"

CRAMPED_AXES = """() => [...document.querySelectorAll("svg.chart, #parallel, #legend svg")].flatMap((svg) => {
  if (!svg.checkVisibility()) return [];
  const name = svg.ariaLabel, frame = svg.getBoundingClientRect(), faults = [];
  const texts = [...svg.querySelectorAll("text")].map((node) => [node.textContent, node.getBoundingClientRect()]);
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
  texts.forEach(([text, box], i) => {
    if (box.left < frame.left - 1 || box.right > frame.right + 1) faults.push(`${name}: ${text} is cut off`);
    for (const [other, next] of texts.slice(i + 1)) if (overlap(box, next)) faults.push(`${name}: ${text} on ${other}`);
  });
  for (const kind of svg.matches(".chart") ? [".x-tick", ".y-tick"] : []) {
    const ticks = new Set([...svg.querySelectorAll(kind)].map((node) => node.textContent));
    if (ticks.size < 3) faults.push(`${name}: only ${[...ticks]}`);
  }
  return faults;
})"""


@pytest.fixture
def open_file(request):
    return request.getfixturevalue("visit")


@pytest.fixture
def front():
    document = {
        "format": 1,
        "mechanism": "four-bar",
        "parameters": {name: [5, 150] for name in LINKS},
        "objectives": {"size": "min", "transmission_angle": "max", "peak_velocity": "min"},
    }
    Path("mixed.toml").write_text(tomli_w.dumps(document))
    study = load_study(Path("mixed.toml"), METHODS, None)
    values = [{**study.space.fixed, **dict(zip(LINKS, each, strict=True))} for each in CRANK_ROCKERS + DOUBLE_CRANKS]
    return Front(study, [Design.of(study.setup, each) for each in values])


@pytest.fixture
def page(open_file, front):
    search = {"measure": "hypervolume", "evaluations": [1000, 2000], "values": [0.5, 1], "still_improving": False}
    record = {"remarks": [], "evaluations": 2000, "method": "auto", "seed": 1, "convergence": search}
    Path("report.html").write_text(report_page(front, designs_to_show(front), Path(), record, []), "utf-8")
    return open_file("report.html")


def of_points(page, expression):
    return page.eval_on_selector_all("circle.point", f"points => points.map(point => {expression})")


def passing(page):
    return of_points(page, "!point.matches('.excluded')")


def drag_to_tick(page, diagrams, tick):
    chart = page.locator(f"{diagrams} .chart").first
    chart.scroll_into_view_if_needed()
    box, label = chart.bounding_box(), chart.locator(".x-tick").get_by_text(tick, exact=True).bounding_box()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(label["x"] + label["width"] / 2, box["y"] + 50, steps=3)
    page.mouse.up()


def readings(page, diagrams):
    return [float(text) for text in page.locator(f"{diagrams} .reading .value").all_inner_texts()]


def test_any_column_can_be_an_axis_or_the_colour(page):
    page.select_option("#across", "frame")
    frames = [links[3] for links in CRANK_ROCKERS + DOUBLE_CRANKS]
    assert np.corrcoef(of_points(page, "point.cx.baseVal.value"), frames)[0, 1] == pytest.approx(1)
    page.select_option("#colour", "grashof")
    legend = page.eval_on_selector_all(
        "#legend .entry", "all => all.map(e => [e.innerText, e.firstChild.style.background])"
    )
    colours = dict(legend)
    assert len(set(colours.values())) == 2
    assert of_points(page, "point.style.fill") == [colours["crank-rocker"]] * 3 + [colours["double-crank"]] * 2
    page.select_option("#colour", "delta")
    fills = of_points(page, "getComputedStyle(point).fill")
    assert fills[:3] == [GREY] * 3 and len(set(fills)) == 3 and "no value" in page.inner_text("#legend")
    page.select_option("#up", "delta")
    assert page.locator("circle.point").count() == 2 and "on these axes: 3" in page.inner_text("#front")
    assert page.evaluate(CRAMPED_AXES) == []
    page.select_option("#up", "grashof")
    assert len(set(of_points(page, "point.cy.baseVal.value"))) == 2


def test_filters_combine_and_the_arrow_keys_keep_to_them(page):
    page.select_option("#across", "frame")
    page.select_option("#add-filter", "crank")
    page.get_by_label("crank from").fill("20")
    page.get_by_label("crank to").fill("50")
    assert passing(page) == [False, True, True, True, False] and page.inner_text("#passing") == "3 of 5 designs"
    page.locator("circle.point").nth(1).click()
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#chosen").startswith("Row 4")
    page.select_option("#add-filter", "grashof")
    page.get_by_label("crank-rocker", exact=True).uncheck()
    assert passing(page) == [False, False, False, True, False]
    for name in ("crank", "grashof"):
        page.get_by_label(f"Remove the filter on {name}").click()
    page.select_option("#add-filter", "delta")
    assert all(passing(page))
    page.get_by_label("delta from").fill("-1")
    assert passing(page) == [False, False, False, True, True]


def test_a_drag_along_a_parallel_axis_filters(page, front):
    grip = page.locator("#parallel .grip").first
    grip.scroll_into_view_if_needed()
    box = grip.bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 1)
    page.mouse.down()
    page.mouse.move(box["x"] + 8, box["y"] + 0.45 * box["height"], steps=3)
    page.mouse.up()
    sizes = front.column("size")
    assert passing(page) == list(sizes > sizes.max() - 0.45 * np.ptp(sizes))


def rocker_angle(crank, coupler, rocker, frame, at):
    diagonal = crank * np.exp(1j * math.radians(at)) - frame
    opening = math.acos((rocker**2 + abs(diagonal) ** 2 - coupler**2) / (2 * rocker * abs(diagonal)))
    return math.degrees(np.angle(diagonal) - opening)


def test_two_pinned_designs_are_compared_at_one_input(page):
    for index in (0, 1, 2):  # the third pin replaces the second
        assert page.is_visible("#comparison") == (index == 2)
        page.locator("circle.point").nth(index).click()
        page.click("#pin")
    cells = page.locator("#compared-numbers tr", has=page.get_by_text("frame", exact=True)).locator("td")
    assert cells.all_inner_texts()[:4] == ["frame", "60", "120", "+60"]
    drag_to_tick(page, "#compared-curves", "90")
    wanted = [rocker_angle(*CRANK_ROCKERS[index], 90) for index in (0, 2)]
    assert readings(page, "#compared-curves")[:2] == pytest.approx(wanted, abs=0.1)
    page.fill("#pinned-1 input[type=range]", "200")
    assert "200°" in page.inner_text("#pinned-0")
    pivots = [[dot.bounding_box()["x"] for dot in page.locator(f"#pinned-{k} .ground").all()] for k in (0, 1)]
    assert np.ptp(pivots[1]) / np.ptp(pivots[0]) == pytest.approx(120 / 60, rel=0.01)
    page.click("#unpin")
    assert not page.is_visible("#comparison")


def test_the_sheet_reads_its_curves_at_the_dragged_input(open_file):
    synth.analyse("slider-crank", crank=30, rod=100, out="s")
    page = open_file("s/sheet.html")

    def exact(degrees):
        at = math.radians(degrees)
        reach = math.sqrt(100**2 - (30 * math.sin(at)) ** 2)
        return pytest.approx([30 * math.cos(at) + reach, -30 * math.sin(at) * (1 + 30 * math.cos(at) / reach)], abs=0.1)

    drag_to_tick(page, "#diagrams", "135")
    assert readings(page, "#diagrams")[:2] == exact(135) and page.input_value("#viewer input[type=range]") == "135"
    poses = set()
    for degrees in (41, 42):  # both lie between two of the stored frames
        page.fill("#viewer input[type=range]", str(degrees))
        assert readings(page, "#diagrams")[:2] == exact(degrees) and f"{degrees}°" in page.inner_text("#viewer")
        poses.add(page.inner_html("#viewer svg"))
    assert len(poses) == 2 and page.evaluate(CRAMPED_AXES) == []
    page.click("text=Play")
    page.wait_for_function("document.querySelector('#viewer input[type=range]').value !== '42'")


def test_axes_of_any_range_have_readable_ticks(page):
    random = np.random.default_rng(17)
    spans = 10 ** random.uniform(-7, 8, 300)
    lows = spans * random.choice([-1, 1], 300) * 10 ** random.uniform(-1, 4, 300)
    ranges = [*np.column_stack([lows, lows + spans]).tolist(), [0, 0], [76.2, 76.2], [-44, 44], [-1e-17, 1e-17]]
    page.evaluate(
        """ranges => ranges.forEach((range) => {
          const scale = (from, to) => scaleOf(range, from, to);
          chart(byId("convergence"), scale, scale, { height: 142, name: String(range) });
        })""",
        ranges,
    )
    assert page.evaluate(CRAMPED_AXES) == []
