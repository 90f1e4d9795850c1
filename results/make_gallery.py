"""Remakes results/gallery. Run: python results/make_gallery.py"""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

import numpy as np

import synth
from synth.analysis.design import Design
from synth.analysis.metric_map import map_round
from synth.analysis.scene import scene_of
from synth.commands.subject import open_subject
from synth.drawing.mechanism import draw_pose
from synth.drawing.metric_map import draw_map_on
from synth.drawing.parts import draw_parts
from synth.drawing.style import BLUE, GREY, INK, ORANGE, figure
from synth.parallel.workers import Workers

GALLERY = Path(__file__).parent / "gallery"
REGULATED = "regulated-slider-crank"


def keep(folder: str, **pictures: str) -> None:
    for name, source in pictures.items():
        shutil.copy(Path(folder, source), GALLERY / (name.replace("_", "-") + Path(source).suffix))


def machine(run_folder: str) -> None:
    """The recommended design's parts, beside the δ that each place of its output shaft would give."""
    picked = synth.pick(run_folder, round=0.5, out=f"{run_folder}/design")
    setup, values = open_subject(f"{picked['folder']}/design.toml", None)
    design = Design.of(setup, values)
    with figure(GALLERY / "machine.png", size=(12.5, 5.6)) as canvas, Workers(1) as workers:
        left, right = canvas.subplots(1, 2, width_ratios=(3, 2))
        draw_parts(left, design)
        left.set(title=f"A regulated drive in steel, with δ = {picked['metrics']['delta']:.2f}")
        left.set(xlabel="x (mm)", ylabel="y (mm)")
        handles = draw_map_on(right, map_round(design, None, workers))
        right.set_title("δ for each place of the output shaft D")
        canvas.legend(handles=handles, loc="outside lower right", ncols=3)


def patents_claim(front: dict[str, np.ndarray], linkage: dict[str, float]) -> None:
    """The ε_d that one coupler curve offers at each δ, beside the prior art's single value."""
    fixed = {name: value for name, value in linkage.items() if not name.startswith("pivot")}
    found = synth.map(REGULATED, fixed, levels=np.arange(1.75, 4.01, 0.05))
    reach: dict[float, list[float]] = {}
    for line in found["isolines"]:
        x, y = line["points"].T
        reach.setdefault(line["level"], []).extend(
            synth.evaluate(REGULATED, None, fixed, pivot_x=x, pivot_y=y, metrics=["dynamics"])["dynamics"]
        )
    plain = synth.evaluate("slotted-link", crank=1, frame=np.linspace(0, (17**0.5 - 1) / 4, 200))
    with figure(GALLERY / "patents-claim.png", size=(7.5, 5)) as canvas:
        axes = canvas.add_subplot(xlabel="irregularity δ", ylabel="dynamics ε_d", xlim=(0, 4), ylim=(0, 12))
        least, most = ([end(values) for values in reach.values()] for end in (min, max))
        axes.fill_between(
            list(reach), least, most, color=BLUE, alpha=0.25, label="one coupler curve, every pivot in it"
        )
        axes.plot(front["delta"], front["dynamics"], color=BLUE, label="the best curve for each δ (regulated-drive)")
        axes.plot(plain["delta"], plain["dynamics"], color=ORANGE, label="plain slotted link, the prior art")
        axes.plot([0, 4], [0, 4 / np.pi], "--", color=INK, linewidth=1, label="δ/π: no motion lies below")
        axes.set_title("A coupler curve frees ε_d from δ, as patent UA 98746 claims")
        axes.grid(color=GREY, alpha=0.2)
        axes.legend()


def gentlest(run_folder: str) -> None:
    """The gentlest drive of eight links at δ = 2, beside its motion law and that of the prior art."""
    picked = synth.pick(run_folder, where="delta>=2", by="min:dynamics", out=f"{run_folder}/design")
    design = Design.of(*open_subject(f"{picked['folder']}/design.toml", None))
    delta, inputs = picked["metrics"]["delta"], np.arange(361)
    plain = synth.analyse("slotted-link", crank=1, frame=(np.hypot(1, delta) - 1) / delta)
    with figure(GALLERY / "gentlest.png", size=(12.5, 5.2)) as canvas:
        left, right = canvas.subplots(1, 2)
        draw_pose(left, scene_of(design), 0)
        left.set(title=f"{picked['mechanism']}, from gentle-drive", xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
        for each, name, colour in ((plain, "plain slotted link", ORANGE), (picked, "eight links", BLUE)):
            speed = np.abs(synth.motion(each, at=inputs[:-1])["velocity"])
            speed = np.roll(speed, 180 - speed.argmax())
            right.plot(inputs[:-1] - 180, speed, color=colour, label=f"{name}: ε_d = {each['metrics']['dynamics']:.2f}")
        right.set(xlabel="input angle from the fastest pose (°)", ylabel="output speed over its mean", ylim=(0, None))
        right.set_title(f"Both have δ = {delta:.2f}")
        right.grid(color=GREY, alpha=0.2)
        right.legend()


DYADS = {
    "RRR: two links": 'B = { dyad = "RRR", from = ["A", "Q"], lengths = [90, 70] }',
    "RRP: a rod and a slider": 'B = { dyad = "RRP", from = "A", length = 100, guide = { through = [0, -20] } }',
    "RPR: a turning slot": 'S = { dyad = "RPR", from = ["Q", "A"], offset = 15 }\nB = { on = "S", along = 135 }',
    "PRP: two crossing guides": 'B = { dyad = "PRP", guides = [["Q", "A"], { through = [50, 0], angle = -80 }] }',
    "RPP: a yoke": 'B = { dyad = "RPP", from = "A", guide = { through = [0, -50] }, angle = 100 }',
}


def dyads(scratch: str) -> None:
    head = 'kind = "planar"\noutput = { angle = ["Q", "B"] }\ntrace = "B"\n[points]\n'
    head += 'O = { fixed = [0, 0] }\nQ = { fixed = [100, 0] }\nA = { crank = "O", length = 30 }\n'
    with figure(GALLERY / "dyads.png", size=(12, 7)) as canvas:
        for place, (title, points) in enumerate(DYADS.items(), 1):
            Path(scratch, "dyad.toml").write_text(head + points)
            axes = canvas.add_subplot(2, 3, place, title=title, aspect="equal")
            draw_pose(axes, scene_of(Design.of(open_subject(f"{scratch}/dyad.toml", None)[0], {})), 12)
            axes.set_axis_off()
            axes.set(xlim=(-60, 140), ylim=(-75, 85))


def main() -> None:
    GALLERY.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        machine(synth.run("regulated-machine", out=f"{scratch}/machine")["folder"])
        gentlest(synth.run("gentle-drive", out=f"{scratch}/gentle")["folder"])
        run = synth.run("regulated-drive", out=f"{scratch}/run")
        keep(run["folder"], front="front.png")
        linkage = {"crank": 50, "rod": 100, "offset": -20, "point_along": 38, "point_across": 45}
        patents_claim(run["front"], linkage)
        keep(
            synth.map(REGULATED, linkage, delta=2.5, out=f"{scratch}/map")["folder"],
            map="map.png",
            isoline_laws="laws.png",
        )
        screw = synth.regulate(REGULATED, linkage, delta=[2, 2.5, 3, 4], out=f"{scratch}/screw")
        keep(screw["folder"], screw="screw.png")
        design = linkage | {name: round(value, 1) for name, value in screw["screw"].items()}
        keep(synth.analyse(REGULATED, design, out=f"{scratch}/sheet")["folder"], drawing="drawing.png")
        twists = {"frame": 200, "crank_twist": (1, 179), "frame_twist": (1, 179)}
        keep(
            synth.map("bennett", twists, levels=[0.25, 0.5, 1, 1.5, 3, 6], out=f"{scratch}/bennett")["folder"],
            bennett_delta="map.png",
        )
        mixer = {"frame": 0.2, "crank_twist": 30, "frame_twist": 90, "point_across": 0.05}
        speeds = {"crank_speed": (-8, 8), "frame_speed": (-8, 8)}
        found = synth.map(
            "bennett-mixer", mixer | speeds, metric="point_acceleration_max", length_unit="m", out=f"{scratch}/speeds"
        )
        keep(found["folder"], mixer_acceleration="map.png")
        found = synth.analyse(
            "bennett-mixer", mixer, crank_speed=3, frame_speed=2, length_unit="m", out=f"{scratch}/mixer"
        )
        keep(found["folder"], mixer="drawing.png")
        dyads(scratch)
        found = synth.analyse("five-bar", synth.list("five-bar")["example"], out=f"{scratch}/five-bar")
        keep(found["folder"], workspace="workspace.png")


if __name__ == "__main__":
    main()
