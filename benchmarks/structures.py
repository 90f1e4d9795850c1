"""What the search for a structure reaches.

Run: python benchmarks/structures.py [GROUP ...] [--outlines FOLDER] [--evaluations N]
The groups are heart, curves, drives and outlines. The outlines of MIT course 2.156 (2025) are not shipped; FOLDER
holds outline-1.csv to outline-6.csv.
"""

from __future__ import annotations

import argparse
import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from timing import print_machine

import synth
from synth.mechanisms.structures.listing import plans
from synth.mechanisms.structures.writing import Writing
from synth.reading.shipped import shipped_mechanisms, shipped_studies

SCRATCH = tempfile.TemporaryDirectory()
DELTAS, FLOORS = np.array([1.5, 2, 3, 4]), np.array([0.4775, 0.7074, 1.592, 2.829])
SIX_BARS = ("stephenson-six-bar", "watt-six-bar")
Study = dict[str, Any]


def shipped(name: str) -> Study:
    path = shipped_studies()[name]
    study = tomllib.loads(path.read_text("utf-8"))
    return study | ({"target": {"path": path.with_name(study["target"]["path"])}} if "target" in study else {})


def run(study: Study, **options: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    result = synth.run(study, out=Path(SCRATCH.name, "run"), force=True, **options)
    return result, time.perf_counter() - began


def with_a_tracer(name: str) -> Path:
    """A shipped six-bar that traces a point of its last floating link, where its curves are the richest."""
    text = shipped_mechanisms()[name].read_text("utf-8")
    last = list(tomllib.loads(text)["points"].items())[-1]
    lines = [line for line in text.splitlines() if not line.startswith(("output", "trace"))]
    lines.insert(lines.index("[parameters]"), 'trace = "T"')
    lines.insert(lines.index("[parameters]") + 1, "tracer_along = 20\ntracer_across = 20")
    lines.append(
        f'T = {{ on = ["{last[1]["from"][0]}", "{last[0]}"], along = "tracer_along", across = "tracer_across" }}'
    )
    path = Path(SCRATCH.name, f"{name}-tracer.toml")
    path.write_text("\n".join(lines), "utf-8")
    return path


def dimensions(file: Path) -> list[str]:
    return list(tomllib.loads(file.read_text("utf-8"))["parameters"])


def is_a_length(name: str) -> bool:
    return not name.endswith(("_along", "_across", "_x", "_y"))


def heart(options: argparse.Namespace) -> None:
    study = shipped("heart") | {"objectives": {"path_error": "min"}}
    result, seconds = run(study, evaluations=options.evaluations)
    print(f"heart, any structure: {result['front']['path_error'][0]:.3g} mm in {seconds:.0f} s")
    low, high = study.pop("structure")["lengths"]
    placement = {"origin_x": [-500, 500], "origin_y": [-500, 500], "rotation": [0, 360]}
    for name in SIX_BARS:
        file = with_a_tracer(name)
        ranges = {each: [low if is_a_length(each) else -high, high] for each in dimensions(file)}
        result, seconds = run(study | {"mechanism": file, "parameters": ranges | placement})
        print(f"heart, {name} alone: {result['front']['path_error'][0]:.3g} mm in {seconds:.0f} s")


def random_curve(number: int, random: np.random.Generator) -> np.ndarray:
    """Of each kind of six-bar in turn, with a crank of 1, at 30 uneven inputs."""
    kinds, file, count = plans(6, False, "path"), Path(SCRATCH.name, "six-bar.toml"), 20_000
    file.write_text(Writing(kinds[number % len(kinds)], "path").text(), "utf-8")
    values = {name: random.uniform(*(1, 5) if is_a_length(name) else (-3, 3), count) for name in dimensions(file)}
    values |= {name: random.choice([-1, 1], count) for name in values if name.endswith("_side")}
    values["crank"] = np.ones(count)
    scored = synth.evaluate(file, parameters=values, metrics=["transmission_angle", "span_min", "span_max"])
    row = np.flatnonzero((scored["transmission_angle"] > 15) & (scored["span_min"] > 0.3) & (scored["span_max"] < 7))[0]
    design = synth.analyse(file, {name: column[row] for name, column in values.items()})
    motion = synth.motion(design, at=(np.arange(30) + random.uniform(0, 0.8, 30)) * 12)
    return np.column_stack([motion["P.x"], motion["P.y"]])


def curves(options: argparse.Namespace) -> None:
    random, errors, times, target = np.random.default_rng(1), [], [], Path(SCRATCH.name, "curve.csv")
    for number in range(20):
        points = random_curve(number, random)
        np.savetxt(target, points, delimiter=",", header="x,y", comments="")
        study = {
            "mechanism": "any",
            "structure": {"links": [4, options.links], "lengths": [0.2, 8], "crank": 1},
            "target": {"path": target, "order": "listed"},
            "objectives": {"path_error": "min"},
        }
        result, seconds = run(study, evaluations=options.evaluations)
        errors.append(result["front"]["path_error"][0])
        times.append(seconds)
        print(f"curve {number + 1}: {errors[-1]:.1e} cranks, {result['structures'][0]}, {seconds:.0f} s", flush=True)
    print(f"{np.sum(np.array(errors) < 1e-3)} of 20 recovered to 1e-3 cranks, in {np.mean(times):.0f} s each")


def drives(options: argparse.Namespace) -> None:
    for links, any_turns in ((8, False), (8, True), (10, False)):
        study = shipped("gentle-drive")
        study["structure"]["links"] = [4, links]
        study["constraints"] = {
            name: limit for name, limit in study["constraints"].items() if name != "turns" or not any_turns
        }
        result, seconds = run(study, evaluations=options.evaluations)
        least = np.interp(DELTAS, result["front"]["delta"], result["front"]["dynamics"], right=np.nan)
        least[-1] = result["front"]["dynamics"][-1] if result["front"]["delta"][-1] > DELTAS[-1] - 1e-4 else np.nan
        shares = ", ".join(
            f"{value:.4f} ({value / floor - 1:+.0%})" for value, floor in zip(least, FLOORS, strict=True)
        )
        print(f"{links} links, {'any turns' if any_turns else 'one turn'}: {shares}, in {seconds:.0f} s", flush=True)


def resampled(loop: np.ndarray) -> np.ndarray:
    closed = np.append(loop, loop[0])
    arcs = np.append(0, np.cumsum(np.abs(np.diff(closed))))
    points = np.interp(np.arange(200) / 200 * arcs[-1], arcs, closed)
    return points - points.mean()


def course_distance(curve: np.ndarray, outline: np.ndarray) -> float:
    """By the course's rule, worked out here from the traced points alone."""
    curve, outline = resampled(curve), resampled(outline)
    starts = np.array([np.roll(way, shift) for way in (curve, curve[::-1]) for shift in range(200)])
    turned = starts * np.exp(1j * np.angle((outline * starts.conj()).sum(axis=1, keepdims=True)))
    return float(np.abs(turned - outline).mean(axis=1).min() * 2 * np.pi / np.sqrt(np.mean(np.abs(outline) ** 2)))


def outlines(options: argparse.Namespace) -> None:
    scores = []
    for path in sorted(options.outlines.glob("outline-*.csv")):
        study = {
            "mechanism": "any",
            "structure": {"links": [4, 20], "lengths": [0.005, 3]},
            "target": {"path": path},
            "objectives": {"outline_error": "min", "total_length": "min"},
            "constraints": {"total_length": {"max": 5}},
        }
        result, seconds = run(study, evaluations=options.evaluations)
        outline, found = np.loadtxt(path, delimiter=",", skiprows=1) @ [1, 1j], []
        for row in range(len(result["front"]["links"])):
            design = synth.pick(result, row=row + 1)
            motion = synth.motion(design, at=np.arange(720) / 2)
            if sum(name.endswith(".x") for name in motion) <= 20:  # the course's most joints
                distance = course_distance(motion["P.x"] + 1j * motion["P.y"], outline)
                found.append([distance, 2 * design["metrics"]["total_length"]])
        scores.append(moocore.hypervolume(found, ref=[0.75, 10]))
        print(f"{path.name}: {scores[-1]:.3f} from {len(found)} designs, in {seconds:.0f} s", flush=True)
    print(f"score {np.mean(scores):.3f}")


if __name__ == "__main__":
    groups = {each.__name__: each for each in (heart, curves, drives, outlines)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=["heart", "curves", "drives"])
    parser.add_argument("--outlines", type=Path)
    parser.add_argument("--evaluations", type=int)
    parser.add_argument("--links", type=int, default=8, help="the most for the group curves")
    options = parser.parse_args()
    print_machine()
    for group in options.groups:
        groups[group](options)
