import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import synth
from synth.reading.inputs import with_own_inputs
from synth.reading.shipped import shipped_studies
from synth.reading.text import read_text
from synth.results.folder import claim

OLD = {"a.csv": "old a", "b.csv": "old b", "parts/stale.stl": "old part"}
NEW = {"a.csv": "new a", "b.csv": "new b", "more/new.stl": "new part"}


def snapshot(folder="r"):
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in Path(folder).rglob("*")}


@with_own_inputs
def store(files, reading=(), picture=None):
    for path in reading:
        read_text(Path(path))
    with claim("r", "record.json", True) as folder:
        for name, text in files.items():
            folder.write(name, text)
        folder.publish({})
        if picture:
            with folder.picture("p.png") as path:
                picture(path)
        return folder.files


def test_subfolders_are_published_and_cleared():
    assert store(OLD) == [*OLD, "record.json"]
    Path("r/mine.txt").write_text("mine")
    store(NEW)
    assert set(snapshot()) == {*NEW, "more", "mine.txt", "record.json"}


def test_a_record_cannot_have_files_outside_its_folder_cleared():
    store(OLD)
    Path("outside.txt").write_text("mine")
    Path("r/record.json").write_text(json.dumps({"files": ["../outside.txt", str(Path("outside.txt").resolve()), 3]}))
    store(NEW)
    assert Path("outside.txt").exists()


@pytest.mark.parametrize("held", ["a.csv", "b.csv", "new.stl", "record.json", "p.png"])
def test_a_file_that_cannot_be_replaced_leaves_the_folder_wholly_old(monkeypatch, held):
    def replace(source, target, real=os.replace):
        if Path(target).name == held:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    store(OLD, picture=lambda path: path.write_text("old picture"))
    before = snapshot()
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(synth.SynthError, match=f"{held}: Access is denied.*untouched"):
        store(NEW, picture=lambda path: path.write_text("new picture"))
    assert snapshot() == before


def test_a_folder_in_a_files_place_is_kept():
    Path("r/b.csv").mkdir(parents=True)
    Path("r/b.csv/mine").write_text("mine")
    before = snapshot()
    with pytest.raises(synth.SynthError, match=r"b\.csv"):
        store(NEW)
    assert snapshot() == before


def test_when_undoing_fails_too_the_message_says_where_the_old_file_is(monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    store(OLD)
    Path("r/more").write_text("a file where a folder is wanted")
    monkeypatch.setattr("shutil.move", refuse)
    with pytest.raises(synth.SynthError, match=r"could not be put back.*a\.csv") as raised:
        store(NEW)
    assert "untouched" not in str(raised.value) and b"old a" in snapshot().values()


@pytest.mark.parametrize("spelling", ["r/a.csv", "r/parts/../a.csv", "link.csv"])
def test_an_input_is_neither_overwritten_nor_cleared(spelling):
    store(OLD)
    os.link("r/a.csv", "link.csv") if os.name == "nt" else os.symlink("r/a.csv", "link.csv")
    before = snapshot()
    with pytest.raises(synth.InputError, match=r"a\.csv is an input"):
        store(NEW, [spelling])
    assert snapshot() == before
    store({"b.csv": "new b"}, [spelling])
    assert Path("r/a.csv").read_text() == "old a"


COMMANDS = {
    "run quick-return --evaluations 2000 --jobs 1": "front.csv",
    "analyse four-bar crank=40 coupler=120 rocker=80 frame=100": "kinematics.csv",
    "map slider-crank crank=10:40 rod=100:200 --metric stroke --grid 8": "grid.csv",
    "regulate regulated-slider-crank crank=50 rod=200 pivot_x=0 pivot_y=0 screw_travel=40": "settings.csv",
}


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("command", COMMANDS)
def test_numbers_outlive_their_pictures(cli, monkeypatch, command):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr("matplotlib.figure.Figure.__init__", exhaust)
    outcome = cli(command, "--out r --json")
    assert outcome.status == 0 and "was not made" in outcome.err and "out of memory" in outcome.err
    assert COMMANDS[command] in outcome.json["files"] and set(outcome.json["files"]) == set(snapshot())


@pytest.mark.slow
def test_a_run_killed_among_its_pictures_has_its_front_and_resumes(cli):
    options = "'quick-return', out='r', evaluations=2000, jobs=1"
    kill = "import os, synth, matplotlib.figure as f; f.Figure.savefig = lambda *_, **__: os._exit(9)"
    assert subprocess.run([sys.executable, "-c", f"{kill}; synth.run({options})"]).returncode == 9
    front = Path("r/front.csv").read_bytes()
    assert synth.pick("r")["finished"]
    assert cli("run quick-return --out r --evaluations 2000 --jobs 1 --resume").status == 0
    assert Path("r/front.png").exists() and Path("r/front.csv").read_bytes() == front


def test_a_sheet_is_remade_from_its_own_design_but_not_over_the_users(cli, monkeypatch):
    monkeypatch.setattr("synth.commands.sheet._add_drawings", lambda *_: None)
    monkeypatch.setattr("synth.commands.sheet._add_charts", lambda *_: None)
    cli("analyse slider-crank crank=40 rod=120 --out r")
    assert cli("analyse r/design.toml rod=130 --out r --force").status == 0
    noted = "# my note\n" + Path("r/design.toml").read_text()
    Path("r/design.toml").write_text(noted)
    assert cli("analyse r --out r --force").status == 0
    assert cli("analyse r rod=140 --out r --force").status == 2 and Path("r/design.toml").read_text() == noted
    assert cli("analyse slider-crank crank=40 rod=120 --out r --force").status == 0


def test_new_writes_a_study_and_its_table_together(monkeypatch):
    def replace(source, target, real=os.replace):
        if Path(target).name == "mine.toml":
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    study = next(name for name, path in shipped_studies().items() if "[target]" in path.read_text("utf-8"))
    synth.new(study, "r/mine.toml")
    for path in Path("r").iterdir():
        path.write_text("edited")
    before = snapshot()
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(synth.SynthError, match=r"mine\.toml.*untouched"):
        synth.new(study, "r/mine.toml", force=True)
    assert snapshot() == before and len(before) == 2
