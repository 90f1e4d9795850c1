"""`run`."""

from __future__ import annotations

import contextlib
import platform
import sys
import time
import warnings
from dataclasses import replace
from importlib import metadata
from typing import Any

from synth.analysis.design import Design
from synth.analysis.notes import notes_on_parts
from synth.commands.calling import command
from synth.commands.returned import DesignResult, RunResult
from synth.commands.run_folder import claim_for_run
from synth.commands.run_pictures import add_pictures
from synth.commands.subject import Name
from synth.errors import InputError, Mistakes, NoAnswerError
from synth.parallel.workers import Workers
from synth.results import stored_run
from synth.results.checkpoints import Checkpoints
from synth.results.design_files import write_document
from synth.results.exact import exact_record, ruled_out, solution_lines, solutions_csv
from synth.results.folder import Folder
from synth.results.front import Front
from synth.results.remarks import remarks_on
from synth.search.convergence import convergence
from synth.search.exact import ExactProblem, exact_front, search_exact
from synth.search.method import Method
from synth.search.methods import METHODS
from synth.search.outcome import NearMissError, final_front
from synth.search.population import Population
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.structures import method as structures
from synth.search.structures.outcome import final_rows
from synth.search.structures.problem import FamilyProblem
from synth.study.doubts import doubts_about
from synth.study.exact.solver import NotExactError
from synth.study.family import Family, open_study
from synth.study.own_metrics import Functions
from synth.study.study import Source, Study, read_setting

_VERSIONS = ("linkage-synth", "numpy", "scipy", "numba", "pymoo", "optuna")


@command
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
) -> RunResult:
    """Run a study: a file, a shipped study's name, or a dict laid out like the file.

    The results go to `out`, by default results/<name>; if that is taken, to results/<name>-2 and so on.
    In what is returned, "front" has an array for each column of front.csv, and "knee" is the recommended design.
    For a few poses or points of a function, "exact" tells what the exact method found. `functions` adds
    metrics: each takes an `objectives.Motion` and returns a number for each of its designs.

    >>> import synth
    >>> result = synth.run("quick-return", out="results/quick", evaluations=3000, jobs=1)
    >>> bool(abs(result["front"]["stroke"] - 100).max() <= 0.05)
    True
    """
    began = time.perf_counter()
    loaded = open_study(study, METHODS, functions)
    loaded.setup.require_functions()
    for doubt in doubts_about(loaded):
        warnings.warn(doubt, stacklevel=4)
    asked = _overridden(loaded, {"seed": seed, "method": method, "evaluations": evaluations})
    loaded = _settled(asked)
    with Workers(jobs, scheduler) as workers, claim_for_run(loaded, out, force, resume) as folder:
        if resume:  # another release may have had other defaults
            loaded = _settled(stored_run.with_stored_budget(folder, asked))
        # Checkpoints beside a finished front are those of a later run, or of one stopped among its pictures.
        if resume and stored_run.holds_finished_run(folder) and not folder.has_checkpoints():
            front, record = stored_run.finished_front(folder, loaded, functions), folder.stored_record()
            files = [*record.get("files", []), stored_run.RECORD]
        else:
            write_document(folder, "study.toml", loaded.document(), loaded.setup)
            folder.check_inputs()  # now, not after the search
            checkpoints = Checkpoints(folder, loaded, resume)
            front, record = _solve(folder, loaded, workers, checkpoints, progress, began)
            try:
                add_pictures(folder, front, record, workers)
            except KeyboardInterrupt:
                raise KeyboardInterrupt(
                    f"interrupted. The finished front is in {folder.path / 'front.csv'}. "
                    "For its pictures, repeat the command with --resume."
                ) from None
            checkpoints.discard()
            files = folder.files
    record = {key: value for key, value in record.items() if key not in ("format", "files")}
    knee = front.knee()
    record |= {
        "folder": str(folder.path),
        "files": files,
        "objectives": [goal.name for goal in loaded.objectives],
        "searched": front.study_of(knee).space.searched,
        "front": front.table(),
        **({"structures": list(front.members)} if front.members else {}),
        "knee": DesignResult(front.designs[knee].summary() | {"row": knee + 1}, front.designs[knee], functions),
    }
    return RunResult(record, front, loaded, functions)


def _overridden(study: Study, overrides: dict[str, Any]) -> Study:
    mistakes = Mistakes()
    for key, value in overrides.items():
        if value is not None:
            with mistakes.at(key):
                study = replace(study, settings=replace(study.settings, **{key: read_setting(key, value, METHODS)}))
    mistakes.raise_any()
    method = METHODS[study.settings.method]
    if method.single_objective and len(study.objectives) > 1:
        raise InputError(f"the method {method.name} takes one objective, not {len(study.objectives)}. Use auto.")
    if isinstance(study, Family) and method.name != structures.METHOD.name:
        raise InputError(f"the method {method.name} searches one mechanism, and cannot choose a structure. Use auto.")
    return study


def _posed(study: Study) -> tuple[Problem, Method]:
    if isinstance(study, Family):
        return FamilyProblem(study), structures.METHOD
    return Problem(study), METHODS[study.settings.method]


def _settled(study: Study) -> Study:
    """With every search setting filled in, so that its stored copy reruns alike."""
    if study.exact_target:  # the exact and the ordinary search each have their own default
        return study
    problem, method = _posed(study)
    evaluations, population = method.budget(problem)
    return replace(study, settings=replace(study.settings, evaluations=evaluations, population=population))


def _solve(
    folder: Folder, study: Study, workers: Workers, checkpoints: Checkpoints, progress: bool, began: float
) -> tuple[Front, dict[str, Any]]:
    """Publish a front of exact solutions if there is one, and else that of the ordinary search."""
    if (target := study.exact_target) is None:
        return _search(folder, study, workers, checkpoints, progress, began, None)
    try:
        problem = ExactProblem(study, target)
    except NotExactError as why:
        return _search(folder, study, workers, checkpoints, progress, began, ruled_out(str(why)))
    method = METHODS[study.settings.method]
    # By default it is done sooner than workers start, and needs no checkpoints.
    runner = Runner(problem, workers if study.settings.evaluations else Workers(1))
    best = search_exact(runner, method)
    scores = exact_front(problem, best, study.settings.population or method.population)
    if scores is None:
        return _search(folder, study, workers, checkpoints, progress, began, exact_record(problem, best, solved=False))
    # The errors are 0 throughout, so the remarks and pictures go by the other objectives.
    front = Front.of(replace(study, objectives=problem.study.objectives), scores)
    record: dict[str, Any] = _record(study, runner, time.perf_counter() - began) | {"finished": True}
    record["convergence"]["still_improving"] &= len(runner.history) > 1
    return front, _publish(folder, study, front, record, exact_record(problem, best, solved=True))


def _search(
    folder: Folder,
    study: Study,
    workers: Workers,
    checkpoints: Checkpoints,
    progress: bool,
    began: float,
    exact: dict[str, Any] | None,
) -> tuple[Front, dict[str, Any]]:
    """Search, and publish the front. `exact` is the record of the exact method, if that failed."""
    from tqdm import tqdm

    problem, method = _posed(study)
    evaluations, population = method.budget(problem)
    bar = tqdm(
        total=evaluations,
        desc=study.name,
        unit=" designs",
        unit_scale=True,
        disable=not (progress and _is_watched(sys.stderr)),
        leave=False,
    )
    runner = Runner(problem, workers, checkpoints, bar.update)
    try:
        with bar:
            best = method.search(runner, evaluations, population)
        return _publish_front(folder, runner, best, began, finished=True, exact=exact)
    except KeyboardInterrupt:
        found = _save_best_so_far(folder, runner, began)
        raise KeyboardInterrupt(f"interrupted. {found} To go on, repeat the command with --resume.") from None
    except (InputError, NoAnswerError) as error:
        if isinstance(error, NoAnswerError) or checkpoints.is_empty:  # there is nothing to go on with
            checkpoints.discard()
        if exact and isinstance(error, NoAnswerError):
            raise NoAnswerError("\n".join([str(error), exact["remark"], *solution_lines(exact["solutions"])])) from None
        raise


def _is_watched(stream: Any) -> bool:
    """A terminal or a notebook, not a log."""
    return stream is not None and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))


def _publish_front(
    folder: Folder, runner: Runner, best: Population, began: float, finished: bool, exact: dict[str, Any] | None = None
) -> tuple[Front, dict[str, Any]]:
    study = runner.problem.study
    problem, method = _posed(study)
    _, population = method.budget(problem)
    try:
        if isinstance(problem, FamilyProblem):
            front = Front.of_family(problem.family, final_rows(problem, best, population))
        else:
            front = Front.of(study, final_front(problem, best, population))
    except NearMissError as miss:
        raise NoAnswerError("\n".join([str(miss), *notes_on_parts(Design.at(miss.setup, miss.nearest, 0))])) from None
    record = _record(study, runner, time.perf_counter() - began) | {"finished": finished}
    return front, _publish(folder, study, front, record, exact)


def _publish(
    folder: Folder, study: Study, front: Front, record: dict[str, Any], exact: dict[str, Any] | None
) -> dict[str, Any]:
    write_document(folder, "study.toml", study.document(), study.setup)
    folder.write("front.csv", front.csv())
    for name, text in front.mechanism_files().items():
        folder.write(name, text)
    record = record | {"remarks": remarks_on(front)}
    if exact:
        record["exact"] = exact
        record["remarks"].append(
            exact["remark"] + " The ordinary search gave the nearest miss." * (not exact["solved"])
        )
        if exact["solutions"]:
            folder.write("solutions.csv", solutions_csv(exact["solutions"]))
    folder.publish(record)
    return record


def _save_best_so_far(folder: Folder, runner: Runner, began: float) -> str:
    table = folder.path / "front.csv"
    if stored_run.holds_finished_run(folder):
        return f"The finished front in {table} is left as it was."
    if runner.best is not None:
        with contextlib.suppress(NoAnswerError):
            folder.clear_stage()
            _publish_front(folder, runner, runner.best, began, finished=False)
            return f"The best front so far is in {table}."
    return "No design that meets the constraints was found yet."


def _record(study: Study, runner: Runner, seconds: float) -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in _VERSIONS:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "study": study.name,
        "digest": stored_run.digest(study),
        "versions": versions,
        "method": study.settings.method,
        "seed": study.settings.seed,
        "evaluations": runner.evaluations,
        "time": round(seconds, 3),
        "convergence": convergence(runner.history, runner.islands),
    }
