import pytest


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    """Tests and docstring examples write results; none may land in the checkout."""
    monkeypatch.chdir(tmp_path)
