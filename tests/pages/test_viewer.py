import itertools
import re

import ezdxf
import numpy as np
import pytest
from ezdxf import bbox
from matplotlib.backends.backend_agg import FigureCanvasAgg

import synth
from synth.drawing.labels import add_label
from synth.drawing.style import figure
from tests.helpers import rows_of
from tests.pages.test_in_browser import needs_browser, visit  # noqa: F401

FOUR_BAR = {"crank": 1, "coupler": 2, "rocker": 2, "frame": 2.5, "point_along": 0.5, "point_across": -0.9}


def overlap(boxes):
    """Whether any two of the boxes, each a low and a high corner, share an area."""
    return any((np.minimum(a[1], b[1]) > np.maximum(a[0], b[0])).all() for a, b in itertools.combinations(boxes, 2))


def drag(page, selector, start, stop):
    """Between two places, given as shares of the element's size."""
    page.locator(selector).scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    for (across, down), button in ((start, page.mouse.down), (stop, page.mouse.up)):
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
        button()


@needs_browser
@pytest.mark.slow
def test_the_dragged_pivot_of_any_design_reads_as_analyse_does(visit):  # noqa: F811
    synth.run("regulated-drive", out="r", evaluations=3000, jobs=1)
    page = visit("r/report.html")
    page.locator("circle.point").last.dispatch_event("click")
    row = int(re.search(r"\d+", page.inner_text("#chosen"))[0])
    own = synth.pick("r", row=row)["parameters"]
    assert float(page.input_value("#pivot-x")) == pytest.approx(float(rows_of("r/front.csv")[row - 1]["pivot_x"]))
    before = page.inner_html("#pivot-laws")
    drag(page, "#pivot-plane svg", (0.3, 0.3), (0.55, 0.46))
    pivot = {f"pivot_{axis}": float(page.input_value(f"#pivot-{axis}")) for axis in "xy"}
    exact = synth.analyse("regulated-slider-crank", own | pivot)["metrics"]
    assert f"δ = {exact['delta']:.4f}, ε_d = {exact['dynamics']:.4f}" in page.inner_text("#pivot-reading")
    assert page.inner_html("#pivot-laws") != before
    drag(page, "#pivot-plane svg", (0.5, 0.5), (0.99, 0.01))
    assert "only rocks" in page.inner_text("#pivot-reading")
    page.click("#pivot-reset")
    assert page.inner_html("#pivot-laws") == before
    assert re.search("to [678] digits", page.inner_text("#pivot-exactness"))


@needs_browser
@pytest.mark.slow
def test_the_page_agrees_with_the_kernel_all_over_a_four_bars_curve(visit):  # noqa: F811
    pivots = np.random.default_rng(1).uniform(-2, 2, (600, 2))
    places = {"pivot_x": pivots[:, 0], "pivot_y": pivots[:, 1]}
    exact = synth.evaluate("regulated-four-bar", metrics=["delta", "dynamics"], jobs=1, **FOUR_BAR, **places)
    inside = exact["feasible"]
    first = {name: float(column[inside][0]) for name, column in places.items()}
    synth.analyse("regulated-four-bar", FOUR_BAR | first, rotation=30, out="s")
    page = visit("s/sheet.html")
    script = """pivots => {
      const curve = couplerCurve(data.pivotMap);
      return pivots.map((pivot) => motionLaw(curve, pivot)).map((law) => [law.turns, law.delta, law.dynamics]);
    }"""
    turns, delta, dynamics = np.array(page.evaluate(script, pivots.tolist())).T
    assert ((turns != 0) == inside).all() and inside.sum() > 30
    assert delta[inside] == pytest.approx(exact["delta"][inside], rel=1e-5)
    assert dynamics[inside] == pytest.approx(exact["dynamics"][inside], rel=1e-5)
    beside = """() => {
      const curve = couplerCurve(data.pivotMap);
      return Math.min(...curve.points.map(({x, y}) => roughDeltas(curve, [x + 1e-5], y + 1e-5)[0]), 1e9);
    }"""
    assert page.evaluate(beside) > 40  # or the map would show false isolines along the curve


@needs_browser
@pytest.mark.slow
def test_a_spatial_mechanism_turns_and_its_names_stay_apart(visit):  # noqa: F811
    synth.analyse("knife-drive", synth.list("knife-drive")["example"], out="s")
    page = visit("s/sheet.html")
    page.click("text=Pause")
    assert page.locator("#pivot-map").is_hidden()
    views = [page.locator("#viewer .link").first.get_attribute("points")]
    for _ in range(8):
        drag(page, "#viewer svg", (0.4, 0.5), (0.55, 0.51))
        views.append(page.locator("#viewer .link").first.get_attribute("points"))
        boxes = page.eval_on_selector_all(".joint-name", "all => all.map((name) => name.getBoundingClientRect())")
        assert len(boxes) > 3 and not overlap(
            [[(b["left"], b["top"] + 2), (b["right"], b["bottom"] - 2)] for b in boxes]
        )
    assert len(set(views)) == 9
    page.dblclick("#viewer svg")
    assert page.locator("#viewer .link").first.get_attribute("points") == views[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["knife-drive", "bennett"])
def test_a_spatial_dxf_opens_on_a_view_whose_labels_are_clear(name):
    synth.analyse(name, synth.list(name)["example"], out="s")
    document = ezdxf.readfile("s/drawing.dxf")

    def box(entities):
        found = bbox.extents(entities)
        return np.array([found.extmin.vec2, found.extmax.vec2])

    space = document.modelspace()
    texts, model = [box([text]) for text in space.query("TEXT")], box(space.query('*[layer ? "LINKS|SURFACE"]'))
    assert not overlap([*texts, model])
    low, high = box(space.query('*[layer=="VIEW"]'))
    assert low[0] < document.viewports.get("*Active")[0].dxf.center[0] < 2 * high[0] - low[0]


@pytest.mark.parametrize("projection", [None, "3d"])
def test_labels_of_one_place_stand_apart(projection):
    with figure() as canvas:
        axes = canvas.add_subplot(projection=projection)
        labels = [add_label(axes, name, np.full(3 if projection else 2, 0.5))[0] for name in ("A", "B, C", "D", "E")]
        FigureCanvasAgg(canvas).draw()
        assert not overlap([label.get_window_extent().get_points() for label in labels])
