"""A run's pictures and its report. Each imports what draws it, so that a failure there costs no other."""

from __future__ import annotations

import contextlib
from typing import Any

from synth.analysis.metric_map import map_round
from synth.errors import NoAnswerError
from synth.parallel.workers import Workers
from synth.results.folder import Folder
from synth.results.front import Front
from synth.results.map_files import write_map_tables
from synth.study.exact.burmester import Poses


def add_pictures(folder: Folder, front: Front, record: dict[str, Any], workers: Workers) -> None:
    with workers.meanwhile(_designs_to_show, front) as designs:
        _add_figures(folder, front, record, Workers(workers.jobs))  # never on a cluster: the map is small
        with folder.picture("report.html") as path:
            from synth.pages.report import report_page

            folder.write(path.name, report_page(front, designs(), folder.path, record, folder.files))


def _designs_to_show(front: Front) -> dict[int, dict[str, Any]]:
    from synth.pages.report import designs_to_show

    return designs_to_show(front)


def _add_figures(folder: Folder, front: Front, record: dict[str, Any], workers: Workers) -> None:
    design = front.designs[front.knee()]
    with folder.picture("front.png") as path:
        from synth.drawing.front import draw_front

        draw_front(front, record["convergence"], path)
    with folder.picture("mechanism.png") as path:
        from synth.drawing.mechanism import draw_mechanism

        draw_mechanism(design, "The recommended design", path)
    if design.mechanism.has("regulated"):
        # Over part of a turn the output has no δ.
        with folder.picture("map.png") as path, contextlib.suppress(NoAnswerError):
            from synth.drawing.metric_map import draw_map

            found = map_round(design, None, workers)
            write_map_tables(folder, found)
            draw_map(found, path, folder.staged("map.svg"))
    target = design.setup.targets.poses
    if "exact" in record and target and len(target.points) == 4:
        poses = Poses.of(target.points, target.turns)
        if not poses.only_translate and poses.common_pole() is None:
            with folder.picture("centre-points.png") as path:
                from synth.drawing.centre_curve import draw_centre_curve

                draw_centre_curve(front, poses, record["exact"]["solved"], path)
