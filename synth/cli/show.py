"""Prints each command's result for a person, or as JSON."""

from __future__ import annotations

import json
import math
import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from synth.wording.phrases import NEAR_DEAD, how_sure, in_full, leading_columns
from synth.wording.shell import command_line

Result = Mapping[str, Any]
_FRONT_ROWS = 7
_LIST_WIDTH = 100
_VERDICTS = {True: "met", False: "NOT MET", None: "not checked: it needs its Python function"}


def as_json(command: str, result: Any) -> None:
    if command == "new":
        result = {"file": str(result)}
    if command == "map":  # the arrays are in its folder
        result = {key: value for key, value in result.items() if key not in ("x", "y", "grid", "isolines")}
    print(json.dumps(_plain(result), allow_nan=False))


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text(value: Any, digits: int = 6) -> str:
    return f"{value + 0.0:.{digits}g}" if isinstance(value, float) else "-" if value is None else str(value)


def _table(rows: Iterable[Sequence[Any]], digits: int = 6) -> None:
    cells = [[_text(value, digits) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _written(result: Result) -> None:
    if "folder" in result:
        names = dict.fromkeys("parts/*.stl" if name.startswith("parts/") else name for name in result["files"])
        print(f"\nWritten to {result['folder']}: {', '.join(names)}")


def _list(result: Result) -> None:
    if "mechanisms" in result:
        for group, entries in result.items():
            print(group.replace("_", " ").capitalize())
            _table(entries.items())
            print()
        print("Next: synth list MECHANISM, synth run STUDY, or synth new STUDY")
        return
    print(f"{result['mechanism']}: {result['summary']}\n\nParameters (unit, default, meaning)")
    _table(
        (name, each["unit"], "required" if each["required"] else each["default"], each["meaning"])
        for name, each in result["parameters"].items()
    )
    print("\nMetrics (unit, meaning)")
    for each in result["metrics"].values():
        regular = [name for name in each["classes"] if not name.startswith("folding")]
        each["meaning"] += f" One of: {', '.join(regular)}." if regular else ""
    _table((name, each["unit"], each["meaning"]) for name, each in result["metrics"].items())
    for reason in result["absent"]:
        print(f"\n{reason}")
    if "bodies" in result:
        _structure(result)
    if "machine_values" in result:
        _machine(result)
    if result["example"]:
        print(
            "\nTry: " + command_line("analyse", result["source"], *(f"{k}={v}" for k, v in result["example"].items()))
        )


def _structure(result: Result) -> None:
    print("\nBodies (kind, points, group), in their order of assembly; each has its origin at its first point")
    groups = {body: group["kind"] for group in result["groups"] for body in group["bodies"]}
    _table((name, b["kind"], ", ".join(b["points"]), groups.get(name, "")) for name, b in result["bodies"].items())
    print(f"\nJoints (the count of freedoms is {result['counted_mobility']})")
    pins = [(f"pin {point}", f"joins {', '.join(bodies)}") for point, bodies in result["pins"].items()]
    _table([*pins, *((f"guide {block}", f"{block} slides on {body}") for block, body in result["guides"].items())])


def _machine(result: Result) -> None:
    def entry(name: str, each: Result) -> str:
        return f"{name}\N{NO-BREAK SPACE}({each['unit']})" if each["unit"] else name

    fields: dict[str, list[str]] = {}
    for name, each in result["machine_values"].items():
        owner, _, field = name.partition(".")
        fields.setdefault(f"{owner}.", []).append(entry(field, each))
    alike: dict[str, list[str]] = {}
    for owner, entries in fields.items():
        alike.setdefault(", ".join(entries), []).append(owner)
    lines = [f"{' '.join(owners)}  {entries}" for entries, owners in alike.items()]
    if result["machine_metrics"]:
        lines.append("Any of them brings: " + ", ".join(entry(*each) for each in result["machine_metrics"].items()))
    print(f"\nValues for forces, written as {next(iter(result['machine_values']))}=… (--json gives their meanings)")
    for line in lines:
        wrapped = textwrap.fill(line, _LIST_WIDTH, initial_indent="  ", subsequent_indent="      ")
        print(wrapped.replace("\N{NO-BREAK SPACE}", " "))


def _new(path: Any) -> None:
    verb = "run" if "[objectives]" in path.read_text("utf-8") else "analyse"
    print(f"Wrote {path}. Edit it, then: {command_line(verb, path)}")


def _design(result: Result) -> None:
    if result["caution"]:
        print(f"{result['caution']}\n")
    row = f", row {result['row']} of the front{', rounded' * result['rounded']}" if "row" in result else ""
    print(f"{result['mechanism']}{row}: " + ("feasible" if result["feasible"] else f"infeasible: {result['reason']}"))
    for group in ("parameters", "metrics"):
        print(f"\n{group.capitalize()}")
        shown = in_full if group == "parameters" else lambda value: value
        _table(((n, shown(v), result["units"].get(n, "")) for n, v in result[group].items() if v is not None), digits=8)
    if result.get("constraints"):
        print("\nConstraints")
        _table([each["name"], each["wanted"], _span(each), _VERDICTS[each["met"]]] for each in result["constraints"])
    moves = [f"{name} from {before:.5g} to {after:.5g}" for name, (before, after) in result.get("rounding", {}).items()]
    if moves:
        print(f"\nRounding moved {', '.join(moves)}.")
    for note in result.get("notes", ()):
        print(f"\n{note}")
    _written(result)
    for remark in result.get("remarks", []):
        print(f"\n{remark}")


def _span(constraint: Result) -> str:
    return "has " + " to ".join(dict.fromkeys(_text(constraint[end], 7) for end in ("least", "greatest")))


def _run(result: Result) -> None:
    front, knee = result["front"], result["knee"]["row"] - 1
    shown = leading_columns(result)
    count = len(front[shown[0]])
    found = f"{count} designs on the front" if count > 1 else "the best design"
    cautions = [remark for remark in result["remarks"] if NEAR_DEAD in remark]
    for caution in cautions:
        print(f"{caution}\n")
    print(f"{result['study']}: {found}, from {result['evaluations']:,} tried in {result['time']:.1f} s\n")
    rows = sorted({knee, *(round(k * (count - 1) / (_FRONT_ROWS - 1)) for k in range(_FRONT_ROWS))})
    columns = [list(map(in_full, front[name])) if name in result["searched"] else front[name] for name in shown]
    body = [[f"{row + 1}{' *' * (row == knee)}", *(column[row] for column in columns)] for row in rows]
    _table([["row", *shown], ["", *(result["knee"]["units"].get(name, "") for name in shown)], *body], digits=5)
    print("  * recommended")
    for remark in result["remarks"][len(cautions) :]:
        print(f"\n{remark}")
    if solutions := result.get("exact", {}).get("solutions"):
        _solutions(solutions, placed=bool(result["exact"]["links"]))
    if sureness := how_sure(result):
        print(f"\n{sureness}")
    _written(result)
    print(f"\nOpen {Path(result['folder'], 'report.html')} to explore the front.")
    print(f"Next: {command_line('pick', result['folder'], '--out', Path(result['folder'], 'design'))}")


def _solutions(solutions: Sequence[Result], placed: bool) -> None:
    shown = ["crank", "coupler", "rocker", "frame", *(("origin_x", "origin_y", "q_x", "q_y") if placed else ("phase",))]
    print("\nEvery real solution")
    body = [
        [row["solution"], *(round(row[name], 6) for name in shown), f"{row['verdict']}: {row['reason']}".rstrip(": ")]
        for row in solutions
    ]
    _table([["", *shown, "verdict"], *body])


def _csv(result: Result) -> None:
    from synth.results.csv_file import write_csv

    write_csv(sys.stdout, list(result), list(result.values()))


def _motion(result: Any) -> None:
    from synth.results.design_files import heading

    _csv({heading(name, result.units.get(name, "")): values for name, values in result.items()})


def _map(result: Result) -> None:
    *place, (metric, least) = result["least"].items()
    print(f"Least {metric}: {least:.6g}, at " + ", ".join(f"{name} = {value:.6g}" for name, value in place))
    print(
        "Isolines at: " + (", ".join(dict.fromkeys(_text(line["level"]) for line in result["isolines"])) or "no level")
    )
    if result["gentlest"]:
        print("The gentlest pivot for each δ:")
        _table([list(result["gentlest"][0]), *(list(each.values()) for each in result["gentlest"])])
    _written(result)


def _regulate(result: Result) -> None:
    screw = " ".join(f"{name}={in_full(value)}" for name, value in result["screw"].items())
    print(f"{'Proposed screw' if result['proposed'] else 'Screw'} (lengths in {result['length_unit']}): {screw}")
    print(
        "Along it, "
        + " and ".join(f"{n} runs from {low:.6g} to {high:.6g}" for n, (low, high) in result["reach"].items())
        + "."
    )
    if result["reversals"]:
        print(f"δ is not monotonic: it turns back at travel {', '.join(map(_text, result['reversals']))}.")
    print()
    _table([list(result["settings"][0]), *(list(each.values()) for each in result["settings"])], digits=9)
    _written(result)


FOR_PEOPLE: dict[str, Callable[[Any], None]] = {
    "list": _list,
    "new": _new,
    "run": _run,
    "pick": _design,
    "analyse": _design,
    "evaluate": _csv,
    "motion": _motion,
    "map": _map,
    "inverse": _csv,
    "regulate": _regulate,
}
