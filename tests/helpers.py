import csv
import json
import tomllib
from pathlib import Path

from synth.reading.shipped import shipped_studies

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = json.loads((DATA / "cases.json").read_text())


class Word:
    """A command-line word that holds spaces."""

    def __init__(self, text):
        self.text = text

    def __str__(self):
        return self.text


def rows_of(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def shipped(name, **tables):
    """A shipped study as a dict, with some entries of its tables replaced."""
    study = tomllib.loads(shipped_studies()[name].read_text("utf-8"))
    for table, entries in tables.items():
        study[table] = {**study.get(table, {}), **entries}
    return study


def words(values):
    return " ".join(f"{name}={value}" for name, value in values.items())
