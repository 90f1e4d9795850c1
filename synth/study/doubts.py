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
    )
    for key, target, metric in (
        ("path", setup.targets.path or setup.targets.sphere_path, "path_error"),
        ("function", setup.targets.function, "function_error"),
    ):
        if target and metric not in written.lower():
            yield f'the target {key} plays no part in the search. Add {metric} = "min" under [objectives].'
    if setup.targets.path and "path_error" in written.lower():
        given = {*study.space.searched, *study.space.fixed}
        if not given.intersection(PLACEMENT):
            yield "the mechanism is held in place. To move it onto the path, search origin_x, origin_y and rotation."
        point = setup.mechanism.parameters.get("point_along")
        if point and point.default == 0 and not given.intersection(("point_along", "point_across")):
            yield "the coupler point is the crank's pin, which draws a circle. Search point_along and point_across."
    if setup.targets.sphere_path:
        yield from sphere_doubts(setup.targets.sphere_path, study.space, setup.length_unit)
