"""`run`."""

from __future__ import annotations

import contextlib
import platform
import time
import warnings
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from synth.analysis.metric_map import map_round
from synth.commands.subject import Name
from synth.errors import InputError, Mistakes, NoAnswerError
from synth.parallel import Workers
from synth.results.checkpoints import Checkpoints
from synth.results.design_files import write_document
from synth.results.folder import Folder, claim
from synth.results.front import Front
from synth.results.map_files import write_map_tables
from synth.results.remarks import remarks_on
from synth.search.convergence import convergence
from synth.search.methods import METHODS
from synth.search.outcome import final_front
from synth.search.population import Population
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.study.doubts import doubts_about
from synth.study.own_metrics import Functions
from synth.study.study import Source, Study, load_study, read_setting

_VERSIONS = ("linkage-synth", "numpy", "scipy", "numba", "pymoo", "optuna")


def run(
    study: Source,
    *,
    out: Name | None = None,
    jobs: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    evaluations: int | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    functions: Functions | None = None,
    force: bool = False,
    progress: bool = False,
) -> dict[str, Any]:
    """Run a study: a file, a shipped study's name, or a dict laid out like the file.

    The results go to `out`, by default results/<name>. In what is returned, "front" has an array
    for each column of front.csv, and "knee" is the recommended design. `functions` adds metrics:
    each takes an `objectives.Motion` and returns a number for each of its designs.

    >>> import synth
    >>> result = synth.run("quick-return", out="results/quick", evaluations=3000, jobs=1)
    >>> bool(abs(result["front"]["stroke"] - 100).max() <= 0.05)
    True
    """
    from tqdm import tqdm

    began = time.perf_counter()
    loaded = load_study(study, METHODS, functions)
    loaded.setup.require_functions()
    for doubt in doubts_about(loaded):
        warnings.warn(doubt, stacklevel=2)
    loaded = _settled(loaded, {"seed": seed, "method": method, "evaluations": evaluations})
    settings, problem = loaded.settings, Problem(loaded)
    assert settings.evaluations and settings.population
    path = Path("results", loaded.name) if out is None else out
    with Workers(jobs, scheduler) as workers, claim(path, force or resume, "go on with --resume, ") as folder:
        store = Checkpoints(folder, loaded, resume)
        bar = tqdm(
            total=settings.evaluations,
            desc=loaded.name,
            unit=" designs",
            unit_scale=True,
            disable=not progress,
            leave=False,
        )
        runner = Runner(problem, workers, store, bar.update)
        try:
            with bar:
                best = METHODS[settings.method].search(runner, settings.evaluations, settings.population)
            front, record = _write_front(folder, runner, best, began)
            _write_pictures(folder, front, record, Workers(jobs))
            record["time"] = round(time.perf_counter() - began, 3)
            files = folder.publish("run.json", record | {"finished": True})
        except KeyboardInterrupt:
            raise KeyboardInterrupt(_save_best_so_far(folder, runner, began)) from None
        except (InputError, NoAnswerError):
            folder.keep_work = False
            raise
        folder.keep_work = False
    knee = front.knee()
    return record | {
        "folder": str(folder.path),
        "files": files,
        "objectives": [goal.name for goal in loaded.objectives],
        "searched": loaded.space.searched,
        "front": front.table(),
        "knee": front.designs[knee].summary() | {"row": knee + 1},
    }


def _settled(study: Study, overrides: dict[str, Any]) -> Study:
    """The study with every search setting filled in, so that its stored copy reruns alike in any release."""
    mistakes = Mistakes()
    for key, value in overrides.items():
        if value is not None:
            with mistakes.at(key):
                study = replace(study, settings=replace(study.settings, **{key: read_setting(key, value, METHODS)}))
    mistakes.raise_any()
    method = METHODS[study.settings.method]
    if method.single_objective and len(study.objectives) > 1:
        raise InputError(f"the method {method.name} takes one objective, not {len(study.objectives)}. Use auto.")
    evaluations, population = method.budget(Problem(study))
    return replace(study, settings=replace(study.settings, evaluations=evaluations, population=population))


def _write_front(folder: Folder, runner: Runner, best: Population, began: float) -> tuple[Front, dict[str, Any]]:
    study = runner.problem.study
    front = Front.of(study, final_front(runner.problem, best, study.settings.population or len(best)))
    write_document(folder, "study.toml", study.document(), study.setup)
    folder.write("front.csv", front.csv())
    return front, _record(study, runner, time.perf_counter() - began) | {"remarks": remarks_on(front)}


def _save_best_so_far(folder: Folder, runner: Runner, began: float) -> str:
    found = "No design that meets the constraints was found yet."
    if runner.best is not None:
        with contextlib.suppress(NoAnswerError):
            folder.clear_stage()
            _, record = _write_front(folder, runner, runner.best, began)
            folder.publish("run.json", record | {"finished": False})
            found = f"The best front so far is in {folder.path / 'front.csv'}."
    return f"interrupted. {found} To go on, repeat the command with --resume."


def _write_pictures(folder: Folder, front: Front, record: dict[str, Any], workers: Workers) -> None:
    from synth.drawing.front import draw_front
    from synth.drawing.mechanism import draw_mechanism
    from synth.drawing.metric_map import draw_map
    from synth.pages.report import report_page

    design = front.designs[front.knee()]
    draw_front(front, record["convergence"], folder.staged("front.png"))
    draw_mechanism(design, "The recommended design", folder.staged("mechanism.png"))
    if design.mechanism.has("regulated"):
        with contextlib.suppress(NoAnswerError):  # over part of a turn the output has no δ
            found = map_round(design, None, workers)
            write_map_tables(folder, found)
            draw_map(found, folder.staged("map.png"), folder.staged("map.svg"))
    maps = [folder.staged(name) for name in folder.staged_names() if name == "map.png"]
    folder.write("report.html", report_page(front, folder.path, record, maps))


def _record(study: Study, runner: Runner, seconds: float) -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in _VERSIONS:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "study": study.name,
        "versions": versions,
        "method": study.settings.method,
        "seed": study.settings.seed,
        "evaluations": runner.evaluations,
        "time": round(seconds, 3),
        "convergence": convergence(runner.history),
    }
