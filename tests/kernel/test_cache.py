import pytest

from synth.kernel.algebra.terms import Term
from synth.kernel.compiling import cache, machine_code
from synth.kernel.compiling.compiled import compiled
from synth.kernel.compiling.processor import chosen_processor

DAMAGE = {
    "emptied": lambda stored: b"",
    "truncated": lambda stored: stored[: len(stored) // 2],
    "flipped": lambda stored: stored[:500] + bytes([stored[500] ^ 1]) + stored[501:],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "cache").mkdir()
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def triple(x):
    return 3 * x


def compilations(value=2.0):
    routine = compiled(triple)
    assert routine(value) == 3 * value
    return sum(routine.stats.cache_misses.values())


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_costs_one_compilation(folder, damage):
    assert [compilations(), compilations()] == [1, 0]
    (entry,) = folder.iterdir()
    entry.write_bytes(DAMAGE[damage](entry.read_bytes()))
    assert [compilations(), compilations()] == [1, 0]


def test_whole_code_in_the_wrong_file_is_not_run(folder):
    assert [compilations(2.5), compilations(2)] == [1, 1]
    first, second = folder.iterdir()
    one, other = first.read_bytes(), second.read_bytes()
    first.write_bytes(other)
    second.write_bytes(one)
    assert [compilations(2.5), compilations(2)] == [1, 1]


def test_unlike_processors_keep_their_routines_apart(monkeypatch):
    assert compilations() == 1
    with monkeypatch.context() as patch:
        patch.setattr(type(compiled(triple).targetctx.codegen()), "magic_tuple", lambda _: ("another", "kind", ""))
        assert compilations() == 1
    assert compilations() == 0


def test_unlike_processors_keep_their_machine_code_apart(folder, monkeypatch):
    x, here = Term("input"), chosen_processor()
    for processor in (here, here._replace(name="generic", features=""), here):
        monkeypatch.setattr(machine_code, "chosen_processor", lambda processor=processor: processor)
        machine_code.MachineCode([], [x], [x * x])
    assert len(list(folder.iterdir())) == 2


def test_a_folder_that_has_gone_costs_only_compilations(folder):
    folder.rmdir()
    assert [compilations(), compilations()] == [1, 1]
