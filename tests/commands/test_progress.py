import sys

import pytest

import synth


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_bar_is_drawn_only_on_a_terminal(cli, monkeypatch, is_terminal):
    asked = {}
    monkeypatch.setitem(vars(synth), "run", lambda **given: asked.update(given) or {})
    monkeypatch.setattr("synth.cli.show.as_json", lambda *_: None)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert cli("run regulated-drive --json").status == 0
    assert asked["progress"] is is_terminal
