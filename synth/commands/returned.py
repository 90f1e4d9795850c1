"""What the functions return: dicts that show themselves in a notebook, and that the next function accepts.

Drawing takes longer to import than a design to analyse, so each method imports what it shows with.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from synth.analysis.design import Design
from synth.errors import InputError, NoAnswerError
from synth.reading import names
from synth.study.own_metrics import Functions
from synth.study.setup import Setup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from synth.analysis.metric_map import MetricMap
    from synth.analysis.regulation import Screw, Setting
    from synth.results.front import Front
    from synth.study.study import Study

_MOST_DRAWN = 6  # columns, unless they are named


@dataclass(frozen=True)
class Subject:
    """What a command works on: a setup, the values that come with it, and its study's Python functions."""

    setup: Setup
    values: Mapping[str, float] = field(default_factory=dict)
    functions: Functions | None = None


class Result(dict[str, Any]):
    """Its attributes hold compiled code and users' functions, so copies share them and a pickle is a plain dict."""

    def subject(self) -> Subject:
        """The design that this stands for."""
        raise InputError("this result is not one design. Give one from synth.run, synth.pick or synth.analyse.")

    def _headline(self) -> str:
        raise NotImplementedError

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        keys = [*map(str, list(self)[:20]), *["…"] * (len(self) > 20)]
        try:
            printer.text(f"{self._headline()}\nKeys: {', '.join(keys)}")
        except KeyError:  # the user has taken entries out
            printer.pretty(dict(self))

    def copy(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.update(self)
        vars(twin).update(vars(self))
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = self.copy()
        twin.update(copy.deepcopy(dict(self), memo))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class DesignResult(Result):
    """From `analyse` and `pick`, and a run's "knee"."""

    def __init__(self, entries: Mapping[str, Any], design: Design, functions: Functions | None) -> None:
        super().__init__(entries)
        self._design, self._functions = design, functions

    def subject(self) -> Subject:
        """With any changes that the user has made to "parameters"."""
        design, shown = self._design, self._design.parameters
        changed = {
            design.mechanism.parameter(name).name: design.mechanism.parameter(name).read(new, design.setup.length_unit)
            for name, new in self.get("parameters", {}).items()
            if new != shown.get(name)
        }
        return Subject(design.setup, {**design.values, **changed}, self._functions)

    def figure(self) -> Figure:
        """The mechanism in its clearest pose."""
        from synth.drawing.mechanism import draw_mechanism
        from synth.drawing.style import figure_of

        if not self._design.feasible:
            raise NoAnswerError(f"the design is infeasible, so it has no drawing: {self._design.reason}.")
        return figure_of(draw_mechanism, self._design, self._design.mechanism.name)

    def to_pandas(self) -> Any:
        """One row, with the columns of a front."""
        return _pandas().DataFrame([{**self["parameters"], **self["metrics"]}])

    def _headline(self) -> str:
        row = f", row {self['row']} of the front{', rounded' * bool(self.get('rounded'))}" if "row" in self else ""
        return f"{self['mechanism']}{row}: " + ("feasible" if self["feasible"] else f"infeasible: {self['reason']}")

    def _repr_html_(self) -> str:
        from synth.notebook.views import design_view

        return design_view(self._headline(), self, self._design)


class RunResult(Result):
    """From `run`. It stands for its recommended design."""

    def __init__(self, entries: Mapping[str, Any], front: Front, study: Study, functions: Functions | None) -> None:
        super().__init__(entries)
        self._front, self._study, self._functions = front, study, functions

    def subject(self) -> Subject:
        design = self._front.designs[self._front.knee()]
        return Subject(design.setup, design.values, self._functions)

    def whole_front(self) -> Front:
        """With all the study's objectives: an exact front is drawn without its errors, but rounding minds them."""
        return replace(self._front, study=self._study)

    def figure(self) -> Figure:
        """The front; for one design, the search's progress."""
        from synth.drawing.front import draw_front
        from synth.drawing.style import figure_of

        return figure_of(draw_front, self._front, self["convergence"])

    def to_pandas(self) -> Any:
        """The front. Its index is the `row` that `pick` takes."""
        pandas = _pandas()
        return pandas.DataFrame(self["front"], index=pandas.RangeIndex(1, len(self._front.designs) + 1, name="row"))

    def _headline(self) -> str:
        count = len(self._front.designs)
        found = f"{count} designs on the front" if count > 1 else "the best design"
        return f"{self['study']}: {found}, from {self['evaluations']:,} tried in {self['time']:.1f} s"

    def _repr_html_(self) -> str:
        from synth.notebook.views import run_view

        return run_view(self._headline(), self, self._front, self.figure())


class MapResult(Result):
    """From `map`. It stands for the design at the gentlest pivot of the first `delta`, or else at the least point."""

    def __init__(self, entries: Mapping[str, Any], found: MetricMap, best: Subject) -> None:
        super().__init__(entries)
        self._map, self._best = found, best

    def subject(self) -> Subject:
        return self._best

    def figure(self) -> Figure:
        """The isolines."""
        from synth.drawing.metric_map import draw_map
        from synth.drawing.style import figure_of

        return figure_of(draw_map, self._map)

    def to_pandas(self) -> Any:
        """The grid, a point a row."""
        columns = (*np.meshgrid(self["x"], self["y"]), self["grid"])
        return _pandas().DataFrame(dict(zip((*self["axes"], self["metric"]), map(np.ravel, columns), strict=True)))

    def _headline(self) -> str:
        return f"{self['mechanism']}: {self['metric']} over {' and '.join(self['axes'])}"

    def _repr_html_(self) -> str:
        from synth.notebook.views import map_view

        return map_view(self._headline(), self, self.figure())


class ScrewResult(Result):
    """From `regulate`. It stands for the design with its screw."""

    def __init__(self, entries: Mapping[str, Any], screw: Screw, settings: list[Setting], design: Subject) -> None:
        super().__init__(entries)
        self._screw, self._settings, self._subject = screw, settings, design

    def subject(self) -> Subject:
        return self._subject

    def figure(self) -> Figure:
        """δ and dynamics along the screw."""
        from synth.drawing.regulation import draw_screw
        from synth.drawing.style import figure_of

        return figure_of(draw_screw, self._screw, self._settings)

    def to_pandas(self) -> Any:
        """A setting a row."""
        return _pandas().DataFrame(self["settings"])

    def _headline(self) -> str:
        low, high = self["reach"]["delta"]
        which = "the proposed" if self["proposed"] else "its"
        return f"{self['mechanism']}: {which} screw sets δ from {low:.6g} to {high:.6g}"

    def _repr_html_(self) -> str:
        from synth.notebook.views import screw_view

        return screw_view(self._headline(), self, self._subject.setup, self.figure())


class TableResult(Result):
    """From `evaluate`, `inverse` and `motion`: columns of one shape. `units` gives those that have one."""

    def __init__(
        self,
        columns: Mapping[str, Any],
        title: str,
        units: Mapping[str, str],
        across: str | None = None,
        design: Subject | None = None,
    ) -> None:
        super().__init__(columns)
        self.units = {name: unit for name, unit in units.items() if unit}
        self._title, self._across, self._subject = title, across, design

    def subject(self) -> Subject:
        return self._subject or super().subject()

    def figure(self, *columns: str) -> Figure:
        """The named columns, or the first few, against the input or the row."""
        from synth.drawing.columns import draw_columns
        from synth.drawing.style import figure_of

        flat = self._flat()
        numeric = [name for name, values in flat.items() if values.dtype.kind in "fiu" and name != self._across]
        usual = [name for name in numeric if name != "time" and np.isfinite(flat[name]).any()][:_MOST_DRAWN]
        drawn = [names.resolve(name, numeric, "column of numbers") for name in columns] or usual
        if not drawn:
            raise NoAnswerError("no column has numbers to draw.")
        rows = np.arange(len(flat[drawn[0]]))
        across = (self._label(self._across), flat[self._across]) if self._across else ("row", rows)
        curves = {self._label(name): flat[name] for name in drawn}
        return figure_of(draw_columns, self._title, *across, curves, bool(self._across))

    def to_pandas(self) -> Any:
        """Arrays of several dimensions are flattened."""
        return _pandas().DataFrame(self._flat())

    def _flat(self) -> dict[str, Any]:
        return {name: np.ravel(values) for name, values in self.items()}

    def _label(self, name: str) -> str:
        return f"{name} ({self.units[name]})" if name in self.units else name

    def _headline(self) -> str:
        count = np.size(next(iter(self.values()), []))
        return f"{self._title}: {count:,} row{'s' * (count != 1)} of {len(self)} columns"

    def _repr_html_(self) -> str:
        from synth.notebook.views import table_view

        return table_view(self._headline(), self._flat(), self.units)


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas. Run: pip install pandas") from None
    return pandas
