"""A structure as a tree of bodies, with one joint each, and the pins left over, which close its loops."""

from __future__ import annotations

from synth.mechanisms.planar.structure import Body, Guide, Pin, Structure


class Tree:
    """Every guide is in the tree, since MuJoCo can close a loop at a pin but not at a guide."""

    def __init__(self, structure: Structure) -> None:
        self.frame = structure.frame
        self.parents: dict[Body, Body] = {}
        """Each body comes after its parent."""
        self.joints: dict[Body, Pin | Guide] = {}
        links: list[tuple[Body, Body, Pin | Guide]] = [(g.block, g.track.body, g) for g in structure.guides]
        blocks = {guide.block for guide in structure.guides}
        for pin in structure.pins:
            ways = ((pin.body, pin.carrier), (pin.carrier, pin.body))
            links += [(body, parent, pin) for body, parent in ways if body not in blocks]
        while len(self.parents) < len(structure.bodies) - 1:
            body, parent, joint = next(link for link in links if self._holds(link[1]) and not self._holds(link[0]))
            self.parents[body], self.joints[body] = parent, joint
        self.closing = [pin for pin in structure.pins if not any(pin is joint for joint in self.joints.values())]

    def hinged(self, body: Body) -> list[Body]:
        """The bodies whose hinges' angles add up to this one's."""
        if body is self.frame:
            return []
        return self.hinged(self.parents[body]) + [body] * isinstance(self.joints[body], Pin)

    def _holds(self, body: Body) -> bool:
        return body is self.frame or body in self.parents
