"""The points and parts by which a cam and its follower are drawn."""

from __future__ import annotations

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.cam.followers import on_the_cam
from synth.mechanisms.model import Model, Part


def add_disc(model: Model, contact: Vector, angle: Jet, base_radius: Jet, bore: Jet | None = None) -> None:
    model.add_point("O", Vector(0, 0))
    model.add_point("contact", on_the_cam(contact, angle), joint=False)
    model.add_point("mark", Vector(*jets.sin_cos(angle)[::-1]).left() * (2 * base_radius), joint=False)
    model.parts += [Part("ground", ("O",)), Part("drive", ("O", "mark")), Part("profile", ("contact",))]
    if bore is not None:
        model.add_point("bore", Vector(0.5 * bore, 0), joint=False)
        model.parts.append(Part("circle", ("O", "bore")))


def add_roller(model: Model, centre: Vector, radius: Jet) -> None:
    model.add_point("R", centre)
    model.add_point("rim", centre + Vector(radius, 0), joint=False)
    model.parts.append(Part("circle", ("R", "rim")))


def add_face(model: Model, foot: Vector, half_width: Jet) -> None:
    """It is centred over the shaft, wherever the stem stands."""
    model.add_point("R", foot)
    for name, side in (("face.left", -1.0), ("face.right", 1.0)):
        model.add_point(name, Vector(half_width * side, foot.y), joint=False)
    model.parts.append(Part("link", ("face.left", "R", "face.right")))


def add_stem(model: Model, length: Number) -> None:
    foot = model.points["R"]
    model.add_point("F", foot + Vector(0, as_jet(length)))
    model.add_point("guide.start", Vector(foot.x, 0), joint=False)
    model.add_point("guide.ahead", Vector(foot.x, 1), joint=False)
    model.parts += [Part("link", ("R", "F")), Part("slot", ("guide.start", "guide.ahead", "F"))]
    model.parts.append(Part("dimension", ("O", "guide.start"), "offset"))


def add_arm(model: Model, pivot_x: Jet) -> None:
    model.add_point("Q", Vector(pivot_x, 0))
    model.parts += [Part("ground", ("Q",)), Part("link", ("Q", "R"), "arm")]
