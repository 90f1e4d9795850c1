"""The studies and mechanism files that come with the toolkit."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds them inside the package; a checkout, beside it.
FOLDER = next(folder for folder in (_PACKAGE / "studies", _PACKAGE.parent / "studies") if folder.is_dir())


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def shipped_mechanisms() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("mechanisms/*.toml"))}
