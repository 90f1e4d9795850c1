"""The values with dotted names that a cam takes, beside its load's."""

from __future__ import annotations

from synth.mechanisms.parameter import Parameter

FIELDS = ("stiffness", "damping", "modulus")
"""Those that no linkage's body has."""


def cam_values(swings: bool) -> list[Parameter]:
    push, stiffness = ("N·m", "N·m/rad") if swings else ("N", "N/m")
    arm = Parameter("follower.inertia", "kg·m²", "The arm's moment of inertia about its pivot.", 0.0, 0.0, ends="[)")
    gravity = Parameter("machine.gravity", "angle", "Gravity's direction; the follower rises toward 90.", 0.0)
    return [
        Parameter("machine.speed", "rad/s", "The cam's constant speed; 0 gives statics.", 0.0, 0.0, ends="[)"),
        arm if swings else gravity,
        Parameter("follower.mass", "kg", f"All that moves{', as if at the roller' * swings}.", 0.0, 0.0, ends="[)"),
        Parameter("follower.stiffness", stiffness, "Between the cam and that mass; rigid if left out.", 1.0, 0.0),
        Parameter("follower.damping", "", "The damping ratio, acting beside that stiffness.", 0.0, 0.0, 1.0, "[)"),
        Parameter("cam.thickness", "length", "The length of the contact line; 10 mm if left out.", 1.0, 0.0),
        Parameter("cam.modulus", "Pa", "Young's, of cam and follower; steel's if left out.", 1e9, 1e6),
        Parameter("load.preload", push, "Holds the follower on the cam, at a lift of 0.", 0.0, 0.0, ends="[)"),
    ]
