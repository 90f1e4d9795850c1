"""A design's numbers on disk: its design file, its kinematics and its forces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from synth.analysis.design import Design
from synth.analysis.kinematics import Curve
from synth.results.csv_file import csv_text
from synth.results.folder import Folder
from synth.study import design_file
from synth.study.setup import Setup

_PLAIN = str.maketrans({"°": "deg", "²": "^2", "³": "^3", "·": "*"})


def write_document(folder: Folder, name: str, document: Mapping[str, Any], setup: Setup) -> None:
    """With copies of the files it names, so that the folder opens anywhere."""
    folder.write(name, tomli_w.dumps(document))
    for copy, text in setup.files.items():
        folder.write(copy, text)


def write_design(folder: Folder, design: Design) -> None:
    write_document(folder, design_file.NAME, design_file.design_document(design.setup, design.parameters), design.setup)


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit.translate(_PLAIN)})" if unit else name


def write_curves(folder: Folder, name: str, curves: Sequence[Curve]) -> None:
    header = [heading(curve.name, curve.unit) for curve in curves]
    folder.write(name, csv_text(header, [curve.values for curve in curves]))
