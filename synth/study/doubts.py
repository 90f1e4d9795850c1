"""What a study allows but its author hardly meant."""

from __future__ import annotations

from collections.abc import Iterator

from synth.study.solvers import PLACEMENT
from synth.study.sphere_target import sphere_doubts
from synth.study.study import Study


def doubts_about(study: Study) -> Iterator[str]:
    setup = study.setup
    written = " ".join(
        map(str, [*study.goals["objectives"], *study.goals["constraints"], *setup.document.get("metrics", {}).values()])
    ).replace("outline_error", "path_error")
    for key, target, metric in (
        ("path", setup.targets.path or setup.targets.sphere_path, "path_error"),
        ("function", setup.targets.function, "function_error"),
    ):
        if target and metric not in written.lower():
            yield f'the target {key} plays no part in the search. Add {metric} = "min" under [objectives].'
    if setup.targets.path and "path_error" in written.lower():
        yield from _on_freedom(study, "path")
    if setup.targets.poses:
        yield from _on_poses(study, written.lower())
    if setup.targets.sphere_path:
        yield from sphere_doubts(setup.targets.sphere_path, study.space, setup.length_unit)


def _on_poses(study: Study, written: str) -> Iterator[str]:
    places, angles = "pose_error" in written, "pose_angle_error" in written
    if not (places or angles):
        yield (
            'the target poses play no part in the search. Add pose_error = "min" under [objectives], '
            "and a limit such as pose_angle_error = { max = 1 } under [constraints]."
        )
    elif not (places and angles) and not study.exact_target:
        part, metric = ("angles", "pose_angle_error") if places else ("places", "pose_error")
        yield f"nothing holds the poses' {part}. Add a limit such as {metric} = {{ max = 1 }} under [constraints]."
    if places:
        yield from _on_freedom(study, "poses")


def _on_freedom(study: Study, target: str) -> Iterator[str]:
    given = {*study.space.searched, *study.space.fixed}
    if not given.intersection(PLACEMENT):
        yield f"the mechanism is held in place. To move it onto the {target}, search origin_x, origin_y and rotation."
    point = study.setup.mechanism.parameters.get("point_along")
    if point and point.default == 0 and not given.intersection(("point_along", "point_across")):
        yield "the coupler point is the crank's pin, which draws a circle. Search point_along and point_across."
