import re
import runpy
import shlex
from pathlib import Path

import pytest

from tests.helpers import ROOT, Word


def test_the_validation_page_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "make_validation.py"))["page"]()
    assert page == (ROOT / "docs" / "validation.md").read_text("utf-8")


@pytest.mark.parametrize("page", ["README", "docs/commands", "docs/python", "docs/studies", "docs/kernel"])
def test_the_python_examples_run(page, capsys):
    for example in re.findall(r"(?s)```python\n(.*?)```", (ROOT / f"{page}.md").read_text("utf-8")):
        exec(example, {})
    assert capsys.readouterr().out


def commands_in(page):
    """Those of its shell blocks, and those in its text that have no NAME to fill in."""
    text = page.read_text("utf-8")
    blocks = re.finditer(r"(?s)```sh\n(.*?)```|`(synth [a-z]+ [a-z][^`\n]*)`", text)
    lines = (line for found in blocks for line in (found[1] or found[2]).splitlines())
    return [line for line in lines if line.startswith(("synth ", "printf ")) and "HOST" not in line]


# test_main_job runs the README's and the tutorial's. Those for contributors need code that its reader has just written.
PAGES = [page for page in (ROOT / "docs").glob("*.md") if page.stem not in ("tutorial", "contributing")]


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(filter(commands_in, PAGES)), ids=lambda page: page.stem)
def test_the_commands_run(page, cli):
    for line in commands_in(page):
        line, _, file = line.partition(" > ")
        program, *words = shlex.split(line, comments=True)
        if program == "printf":
            Path(file).write_text(words[0].replace("\\n", "\n"), "utf-8")
        else:
            outcome = cli(*map(Word, words))
            lists_assemblies = "assembly=-1" in words  # by way of a design that is infeasible
            assert outcome.status == int(lists_assemblies), (line, outcome.err)


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", ROOT / "results" / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
