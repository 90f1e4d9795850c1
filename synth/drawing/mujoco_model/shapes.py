"""What a viewer shows. The shapes have no mass and touch nothing."""

from __future__ import annotations

import itertools
from xml.etree.ElementTree import Element

import numpy as np

from synth.drawing.mujoco_model.elements import add, xyz
from synth.drawing.mujoco_model.poses import Poses
from synth.mechanisms.planar.structure import Body, Structure

_THICKNESS = 0.008  # a bar's radius, as a share of the linkage's size
_GREY = (0.55, 0.55, 0.55, 1)
_COLOURS = ((0.84, 0.37, 0, 1), (0, 0.45, 0.7, 1), (0, 0.62, 0.45, 1), (0.9, 0.62, 0, 1), (0.8, 0.47, 0.65, 1))


def add_view(root: Element, world: Element, poses: Poses) -> None:
    add(root, "statistic", center=xyz(poses.middle), extent=poses.size)
    add(add(root, "visual"), "global", azimuth=90, elevation=-89)
    add(world, "light", directional="true", castshadow="false", dir=(0, 0, -1))
    add(world, "camera", name="plan", pos=xyz(poses.middle, 1.5 * poses.size))


def add_shapes(element: Element, body: Body, structure: Structure, poses: Poses) -> None:
    radius, index = _THICKNESS * poses.size, structure.bodies.index(body)
    colour = _COLOURS[(index - 1) % len(_COLOURS)] if index else _GREY
    z = radius * (1 + index % 3) if index else -radius
    places = [poses.place(body, point) for point in body.points]
    for point, place in zip(body.points, places, strict=True):
        add(element, "geom", type="cylinder", pos=xyz(place, z), size=(1.7 * radius, 1.5 * radius), rgba=colour)
        add(element, "site", name=f"{body.name}.{point}", pos=xyz(place), size=radius / 2)
    bars = list(itertools.combinations(places, 2)) if index else []
    for guide in structure.guides:
        if guide.block is body:
            add(element, "geom", type="box", pos=(0, 0, z), size=(3.5 * radius, 2 * radius, radius), rgba=colour)
        if guide.track.body is body:
            along = np.exp(1j * (poses.angle(guide.block) - poses.angle(body))[0])
            path = poses.seen_from(body, poses.origin(guide.block)) / along
            first, last = (
                (path[path.real.argmin()] - 5 * radius) * along,
                (path[path.real.argmax()] + 5 * radius) * along,
            )
            bars += [(first, last), (0j, min(first, last, key=abs))] if index else [(first, last)]
    for first, last in bars:
        if abs(last - first) > radius / 100:
            add(element, "geom", type="capsule", fromto=(*xyz(first, z), *xyz(last, z)), size=radius, rgba=colour)
