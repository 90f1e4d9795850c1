"""Remakes docs/validation.md. Run: python docs/make_validation.py"""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import synth
from objectives import Signal
from synth.mechanisms.registry import BUILT_IN
from synth.scoring.motion import BatchMotion

DOCS = Path(__file__).parent
KNIFE = {"crank": 6, "link": 4, "rod": 25, "pivot_y": 8, "pivot_z": 10, "skew": 36}
MIXER = {"frame": 0.2, "crank_twist": 30, "frame_twist": 90, "point_across": 0.05}
CAM = {"lift": 20, "rise_angle": 90, "speed": 50, "mass": 0.5, "stiffness": 45000}
FACTORS = {
    "harmonic": (1.5708, 4.9348),
    "cycloidal": (2, 6.2832),
    "modified-sine": (1.7596, 5.5280),
    "modified-trapezoid": (2, 4.8881),
    "3-4-5-polynomial": (1.875, 5.7735),
    "4-5-6-7-polynomial": (2.1875, 7.5132),
}
ROUNDING, GRAPH = "Rounding.", "Read from a graph."
Row = tuple[str, float, float, str]


def table(rows: list[Row]) -> str:
    lines = ["| Figure | Published | Ours | Difference | Likely cause |", "| --- | --- | --- | --- | --- |"]
    for name, published, ours, cause in rows:
        lines.append(
            f"| {name} | {published:g} | {ours:.5g} | {round(100 * (ours / published - 1), 2) + 0.0:+.2f} % | {cause} |"
        )
    return "\n".join(lines)


def knife() -> str:
    ends = BatchMotion.of(BUILT_IN["knife-drive"], KNIFE).extremes(Signal("output"))
    first, second = sorted([ends.at_low[0], ends.at_high[0]])
    flat = "Read from a graph, where the curve is flat."
    return table(
        [
            ("Stroke, cm", 9.9, ends.span[0], ROUNDING),
            ("First end, rad", 0.95, first, flat),
            ("Second end, rad", 4.10, second, flat),
        ]
    )


def mixer() -> str:
    def delta(twist: float) -> float:
        return float(synth.analyse("bennett", frame=0.2, crank_twist=twist, frame_twist=90)["metrics"]["delta"])

    slow, fast = (synth.analyse("bennett-mixer", MIXER, crank_speed=w, frame_speed=w)["metrics"] for w in (1, 8))
    unknown = "Not found. The least and greatest are √(1/3) and √7 in closed form."
    return table(
        [
            ("δ at α1 = 20°", 0.73, delta(20), ROUNDING),
            ("δ at α1 = 80°", 11.3, delta(80), ROUNDING),
            ("α1 at which δ = 1.5, degrees", 40, brentq(lambda twist: delta(twist) - 1.5, 20, 60), GRAPH),
            ("Speeds 1, 1: N's greatest speed, m/s", 0.250, slow["point_speed_max"], ROUNDING),
            ("Speeds 1, 1: N's greatest acceleration, m/s²", 0.88, slow["point_acceleration_max"], ROUNDING),
            ("Speeds 8, 8: N's greatest speed", 1.999, fast["point_speed_max"], "Sampling misses the peak."),
            (
                "Speeds 8, 8: N's greatest acceleration",
                56.3,
                fast["point_acceleration_max"],
                "Sampling misses the peak.",
            ),
            ("Speeds 8, 8: N's mean acceleration", 20.3, fast["point_acceleration_mean"], "A mean of samples."),
            ("Speeds 1, 1: drum speed, least, rad/s", 0.61, slow["drum_speed_min"], unknown),
            ("The same, mean", 1.4, slow["drum_speed_mean"], "As above."),
            ("The same, greatest", 2.8, slow["drum_speed_max"], "As above."),
            ("Speeds 1, 1: shakes in 2π seconds", 2, slow["shake_rate"] * math.tau, "None."),
            ("Speeds 8, 8: shakes in 2π seconds", 16, fast["shake_rate"] * math.tau, "None."),
        ]
    )


def accelerometer() -> str:
    crank, frame, *measured = np.loadtxt(DOCS.parent / "tests/data/mixer-measured.csv", delimiter=",", skiprows=1).T
    scores = synth.evaluate("bennett-mixer", None, MIXER, crank_speed=crank, frame_speed=frame)
    ours = scores["point_acceleration_mean"], scores["point_acceleration_max"]
    means, peaks = (100 * (mine / theirs - 1) for mine, theirs in zip(ours, measured, strict=True))
    lines = [
        f"Ours is within {abs(peaks).max():.1f} % of every measured maximum (median {np.median(abs(peaks)):.1f} %) and "
        f"{abs(means).max():.1f} % of every mean (median {np.median(abs(means)):.1f} %).",
        "The model is rigid, has no play, and turns at constant speeds, which no rig does; and N's offset is fitted.",
        "",
        "| Crank, frame (rad/s) | Mean measured (m/s²) | Ours | Difference | Greatest measured | Ours | Difference |",
        "| --- | --- | --- | --- | --- | --- | --- |",
    ]
    for row in zip(crank, frame, measured[0], ours[0], means, measured[1], ours[1], peaks, strict=True):
        lines.append("| {:g}, {:g} | {:g} | {:.4g} | {:+.1f} % | {:g} | {:.4g} | {:+.1f} % |".format(*row))
    return "\n".join(lines)


def cam() -> str:
    rows = []
    for law, published in FACTORS.items():
        found = synth.analyse("elastic-cam", CAM, law=law)["metrics"]
        for kind, value in zip(("velocity", "acceleration"), published, strict=True):
            rows.append((f"{law}: {kind} factor", value, found[f"{kind}_factor"], "None."))
    return table(rows)


def page() -> str:
    return f"""# Validation

Published figures beside ours. `python docs/make_validation.py` remakes this page, and a test checks that it is current.

## Knife drive

I. Nishchenko, P. Korunyak and I. Nishchenko, "Аналітичне дослідження кінематики просторового механізму". Crank 6,
link 4, rod 25, pivot at (8, 10) cm, skew 36°.

{knife()}

- The paper's equation (5) is misprinted, and its words on the axis at B disagree with its equation (3). We follow (3),
  which gives its stroke.
- It solves for the knife's place numerically. Since CE² = link² + rod², a closed form exists.

## Bennett loop and mixer

M. R. Mingazov's thesis on the two-input spatial 5R mechanism. Frame 0.2 m, twists 30° and 90°. It does not state the
offset of the drum's point N; `point_across` = 0.05 m fits.

{mixer()}

- Its formula for the driven angle γ needs twists whose sines have one sign. Otherwise add 180° to α2 first.
- Its rule for the sense of rotation holds only for a crank longer than the frame. We take the sense from the closure.
- Equation 3.19 holds only for α2 = 90°; 3.20 and 3.24 are garbled; 3.27 leaves out the acceleration of γ.
- The right half of table 1 in its appendix repeats the left half.

### The thesis's 128 accelerometer figures

{accelerometer()}

## Elastic cam

D. T. Dubanevich, V. G. Butkevich, S. A. Ukolov and S. V. Matsulevich, "Дифференциальный метод кинематического
исследования механизма", ask for the stiffness that leaves a harmonic rise without vibration, and stop short of it.
It is c = m (jπω/α)² for odd j ≥ 3: `quiet_stiffness`. Their closing claim, that the follower ends the rise at rest,
holds only at those stiffnesses. The factors below are the standard ones of cam design.

{cam()}

## Patent UA 98746

The patent gives no dimensions, so there is no figure to match; [the gallery](../results/gallery/patents-claim.png)
tests its claim. In its equations (6), the first has y_D for the slider's y, and the second's denominator has sin φ
for cos φ.
"""


if __name__ == "__main__":
    (DOCS / "validation.md").write_text(page(), encoding="utf-8")
