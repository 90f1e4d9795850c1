import re
import runpy

import pytest

from tests.helpers import ROOT


def test_the_validation_page_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "make_validation.py"))["page"]()
    assert page == (ROOT / "docs" / "validation.md").read_text("utf-8")


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/python.md", "docs/studies.md"])
def test_the_python_examples_run(page, capsys):
    for example in re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text("utf-8")):
        exec(example, {})
    assert capsys.readouterr().out


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", ROOT / "results" / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
