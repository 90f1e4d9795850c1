"""The studies and mechanism files that come with the toolkit."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds them inside the package; a checkout, beside it.
FOLDER = next(folder for folder in (_PACKAGE / "studies", _PACKAGE.parent / "studies") if folder.is_dir())


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def shipped_mechanisms() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("mechanisms/*.toml"))}


def shipped_in_place_of(typed: Path, shipped: Path) -> Path:
    """The shipped file, with a warning if the user has an edited copy that the name might have meant."""
    copy = Path(f"{typed}.toml")
    if os.path.isfile(copy) and os.access(copy, os.R_OK) and copy.read_bytes() != shipped.read_bytes():
        warnings.warn(
            f"this is the shipped {shipped.stem}. For your own file, write its whole name: {copy}", stacklevel=1
        )
    return shipped
