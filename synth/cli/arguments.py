"""Each command's arguments. An option's name is that of the Python function's argument."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from synth.errors import InputError
from synth.reading import names

_MECHANISM = {"metavar": "MECHANISM", "help": "a name from synth list, a mechanism file or a design file"}
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "mechanism": _MECHANISM,
    "mechanism?": {**_MECHANISM, "nargs": "?"},
    "parameters": {"nargs": "*", "metavar": "name=value", "help": 'such as crank=50 or "rod=20 cm"'},
    "study": {"metavar": "STUDY", "help": "a shipped study's name or, to run, a study file"},
    "file": {"nargs": "?", "metavar": "FILE", "help": "where to write it (default: STUDY.toml)"},
    "folder": {"metavar": "DIR", "help": "a run's folder"},
    "table": {"metavar": "TABLE", "help": "CSV, text or xlsx: a design a row, a parameter a column"},
    "path": {"metavar": "PATH", "help": "a table of x, y and, in space, z"},
    "--at": {
        "metavar": "A,B",
        "help": "input angles in degrees, or lengths, such as 40,200 (default: the whole motion)",
    },
    "--within": {"metavar": "LENGTH", "help": "how far a point may be missed (default: a millionth of the crank)"},
    "--elbows": {"metavar": "A,B", "help": "a five-bar's two elbows, each left or right, such as left,right"},
    "--stretch": {"metavar": "N", "help": "which solution, for the mixer or a freed mechanism, counting from 1"},
    "--out": {"metavar": "DIR", "help": "the folder to write"},
    "--force": {"action": "store_true", "help": "overwrite earlier results"},
    "--jobs": {"metavar": "N", "help": "cores to use (default: all)"},
    "--resume": {"action": "store_true", "help": "go on from where a stopped run left off"},
    "--scheduler": {"metavar": "URL", "help": "use an existing Dask cluster, such as tcp://host:8786"},
    "--seed": {"metavar": "N", "help": "replaces the study's seed"},
    "--method": {"metavar": "NAME", "help": "replaces the study's search method"},
    "--evaluations": {"metavar": "N", "help": "replaces the study's number of designs to try"},
    "--where": {"action": "append", "metavar": "TEST", "help": "such as 'delta>=2'; may be repeated"},
    "--by": {"metavar": "RULE", "help": "knee (default), min:METRIC or max:METRIC"},
    "--row": {"metavar": "N", "help": "take this design of front.csv, counting from 1"},
    "--round": {"metavar": "STEP", "help": "round the searched lengths to this step, within the constraints"},
    "--round-angle": {"metavar": "STEP", "help": "the same for angles (default with --round: 0.1 degrees)"},
    "--gif": {"action": "store_true", "help": "add an animation to the sheet"},
    "--delta": {"metavar": "A,B", "help": "wanted values of the irregularity, such as 1.5,2,3"},
    "--dynamics": {"metavar": "A,B", "help": "wanted values of the dynamics coefficient"},
    "--overlay": {"metavar": "METRIC", "help": "a second metric's isolines, such as dynamics"},
    "--metric": {"help": "the metric to map (default: delta)"},
    "--metrics": {"metavar": "A,B", "help": "only these metrics (default: all)"},
    "--levels": {"metavar": "A,B", "help": "the isolines' levels, such as 1.5,2,3"},
    "--grid": {"metavar": "N", "help": "points along each axis (default: 301)"},
    "--length-unit": {"metavar": "UNIT", "help": "the unit of bare lengths and of results (default: mm)"},
    "--json": {"action": "store_true", "help": "print one JSON object"},
}
COMMANDS = {
    "list": ("Mechanisms and shipped studies, or one mechanism's parameters and metrics.", "mechanism?"),
    "new": ("Write a copy of a shipped study or mechanism file to edit.", "study file --force"),
    "run": (
        "Search for a study's best designs.",
        "study --out --jobs --seed --resume --scheduler --method --evaluations --force",
    ),
    "pick": (
        "Choose one design from a run's front; with --out, write its sheet.",
        "folder --where --by --row --round --round-angle --out --gif --force",
    ),
    "analyse": (
        "All metrics of one design; with --out, its design sheet.",
        "mechanism parameters --out --gif --force --length-unit",
    ),
    "motion": (
        "Places, speeds and forces of one design at any inputs, as CSV.",
        "mechanism parameters --at --length-unit",
    ),
    "evaluate": (
        "Score a table of designs, as CSV.",
        "mechanism table parameters --metrics --jobs --scheduler --length-unit",
    ),
    "map": (
        "Isolines of a metric over two parameters given as low:high, or inside a coupler curve.",
        "mechanism parameters --metric --levels --overlay --delta --grid "
        "--out --force --jobs --scheduler --length-unit",
    ),
    "inverse": (
        "Both input angles along a path, as CSV, for a mechanism with two inputs.",
        "mechanism path parameters --within --elbows --stretch --length-unit",
    ),
    "regulate": (
        "Screw settings for wanted values of delta or dynamics; with no screw, it proposes one.",
        "mechanism parameters --delta --dynamics --out --force --length-unit",
    ),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def overview() -> str:
    lines = ["usage: synth COMMAND ...", "", "Design mechanisms by optimisation.", ""]
    lines += [f"  {name:10}{summary}" for name, (summary, _) in COMMANDS.items()]
    return "\n".join(
        [*lines, "", "Start with: synth run regulated-machine", "For a command's options: synth COMMAND --help"]
    )


def parse(words: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """The command, and the arguments that were given for it."""
    command = names.resolve(words[0].lower().replace("analyze", "analyse"), COMMANDS, "command")
    summary, listed = COMMANDS[command]
    parser = _Parser(prog=f"synth {command}", description=summary, allow_abbrev=False)
    known = [*listed.split(), "--json"]
    for name in known:
        parser.add_argument(name.rstrip("?"), **_ARGUMENTS[name])
    for word in words[1:]:
        option = word.partition("=")[0]
        if option.startswith("--") and option not in (*known, "--help", "--"):
            close = names.nearest(option, known)
            parser.error(f"unknown option {option}" + (f". Did you mean {close}?" if close else ""))
    given = {k: v for k, v in vars(parser.parse_intermixed_args(_joined(words[1:]))).items() if v is not None}
    if "parameters" in given:
        given["parameters"] = _assignments(given["parameters"])
    if command == "map" and "out" not in given:
        parser.error("a map needs a folder to go to: add --out DIR")
    return command, given


def _joined(words: Sequence[str]) -> list[str]:
    """Argparse would take the list in `--levels -1,2` for an option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1].startswith("--") and "=" not in joined[-1] and word[:1] == "-" and word[1:2].isdigit():
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _assignments(words: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals):
            raise InputError(f'{names.quoted(word)} is not name=value. Write crank=50, or with a unit "crank=5 cm".')
        if name in found:
            raise InputError(f"'{name}' is given twice. Keep one.")
        found[name] = value
    return found
