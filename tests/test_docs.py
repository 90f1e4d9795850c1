import runpy

from tests.helpers import ROOT


def test_the_validation_page_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "make_validation.py"))["page"]()
    assert page == (ROOT / "docs" / "validation.md").read_text("utf-8")
