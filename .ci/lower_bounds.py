"""Prints the lower bound of everything that a user installs, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    bound = re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement)
    if not bound:
        sys.exit(f"pyproject.toml: '{requirement}' has no lower bound. Add the oldest version that works, after >=.")
    print(f"{bound[1]}=={bound[2]}")
