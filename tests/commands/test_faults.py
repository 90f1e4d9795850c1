import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import pytest

import synth
from tests.helpers import DATA

SYNTH = [sys.executable, "-m", "synth"]
QUICK = "run quick-return --evaluations 2000 --jobs 1 --out r"


def snapshot(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize(("code", "cure"), [(errno.ENOSPC, "Free some space"), (errno.EROFS, "permissions")])
@pytest.mark.parametrize("failing", ["pathlib.Path.write_bytes", "pathlib.Path.write_text", "pathlib.Path.mkdir"])
def test_a_full_or_read_only_disk_leaves_earlier_results_whole(cli, monkeypatch, code, cure, failing):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    cli(QUICK)
    before = snapshot("r")
    with monkeypatch.context() as patch:
        patch.setattr(failing, fail)
        outcome = cli(QUICK, "--force --seed 2")
    assert outcome.status == 2 and cure in outcome.err and snapshot("r") == before
    assert cli("pick r").status == 0


def test_a_closed_pipe_is_quiet():
    Path("t.csv").write_text("crank,rod\n" + "1,4\n" * 5000)
    with subprocess.Popen(
        [*SYNTH, "evaluate", "slider-crank", "t.csv"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b"" and process.wait() == 0


@pytest.mark.slow
def test_no_writable_cache_and_a_console_without_greek():
    homes = dict.fromkeys(
        ("HOME", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"), os.path.join(os.devnull, "nowhere")
    )
    environment = os.environ | homes | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*SYNTH, "analyse", "bennett", "frame=1", "crank_twist=30", "frame_twist=90"],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "") and "1.1547" in done.stdout and " deg" in done.stdout


@pytest.mark.slow
def test_a_cyrillic_folder_with_spaces_under_spawn():
    folder = Path("мої механізми")
    folder.mkdir()
    (folder / "go.py").write_text(
        "import multiprocessing, synth\nif __name__ == '__main__':\n    multiprocessing.set_start_method('spawn')\n"
        "    synth.run('quick-return', evaluations=50000, jobs=2)\n"
    )
    subprocess.run([sys.executable, "go.py"], cwd=folder, check=True)
    assert synth.pick(folder / "results" / "quick-return")["feasible"]


def test_a_users_text_stays_text_in_every_drawing():
    name = "<b>$x_{$&%%c^J"
    text = (DATA / "format-1" / "four-bar.toml").read_text().replace("The built-in", "</p><script>alert(1)</script>")
    Path(f"{name}.toml").write_text(text)
    synth.analyse(f"{name}.toml", out="s")
    assert "<script>alert" not in Path("s/sheet.html").read_text("utf-8") and "<b>" not in Path(
        "s/sheet.html"
    ).read_text("utf-8")
    assert any(name in (node.text or "") for node in ElementTree.parse("s/drawing.svg").iter())
    captions = [
        each.dxf.text for each in ezdxf.readfile("s/drawing.dxf").modelspace().query("TEXT") if "<b>" in each.dxf.text
    ]
    assert captions and "%%" not in captions[0] and "^" not in captions[0]


@pytest.mark.parametrize(
    "command", ["map regulated-slider-crank crank=1 rod=4 --grid 99999 --out m", "run quick-return --evaluations 1e12"]
)
def test_past_a_limit_nothing_starts(cli, command):
    outcome = cli(command)
    assert outcome.status == 2 and "limit" in outcome.err and not list(Path().iterdir())


def test_what_format_1_stored_still_opens():
    """These files must never be changed: every later release has to open them."""
    shutil.copytree(DATA / "format-1", "old")
    assert synth.analyse("old/four-bar.toml")["metrics"]["stroke"] == pytest.approx(73.78181965)
    assert synth.analyse("old/bennett-loop.toml")["metrics"]["delta"] == pytest.approx(1.154700538)
    stored = synth.evaluate("old/design/design.toml", "old/results/front.csv", metrics=["function_error"])
    judged = synth.analyse("old/design-with-constraints.toml")["constraints"]
    assert [each["met"] for each in judged] == [True, False, True]
    picked = synth.pick("old/results", row=1)
    assert picked["metrics"]["function_error"] == pytest.approx(stored["function_error"][0])
    header, first, *_ = Path("old/results/front.csv").read_text("utf-8").splitlines()
    for name, cell in zip(header.split(","), first.split(","), strict=True):
        found = (picked["parameters"] | picked["metrics"])[name]
        assert (
            found == pytest.approx(float(cell), rel=1e-7) if isinstance(found, float | int) else (found or "") == cell
        )
    for study in ("old/study.toml", "old/results"):
        assert synth.run(study, out="again", force=True, jobs=1)["knee"]["feasible"]
