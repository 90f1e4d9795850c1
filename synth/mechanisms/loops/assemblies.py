"""One design of a loop, ready to be closed and surveyed."""

from __future__ import annotations

import functools
import math
import threading
from dataclasses import dataclass, field

import numpy as np

from synth.kernel.compiling.program import Array
from synth.kernel.loops import assembling, settling, surveying
from synth.kernel.loops.settling import LANES, Closure
from synth.mechanisms.loops.closure import codes_for
from synth.mechanisms.loops.equations import freedoms_of

_ATTEMPTS, _PUSHES = 8, 6
_per_thread = threading.local()


@dataclass
class Survey:
    """Angles are radians. `table` has the motion along the sweep, where that can be completed."""

    mobility: int = 0
    assemblies: int = 0
    gap: float = 0.0
    lowest: float = math.nan
    highest: float = math.nan
    reach: float = 1.0
    """Less than 0 by the share of a turn that the input misses; 0 at a bifurcation within the sweep."""
    returns: bool = True
    """Whether a turn of the input brings it back to the same pose."""
    crossings: list[float] = field(default_factory=list)
    table: Array | None = None


@dataclass(frozen=True)
class Chain:
    """`rows` has a line for each link: its angle, offset and length, and its twist's sine and cosine.

    Lengths are shares of the loop's size. If the input slides, it does so by `travel` (1 - cos) / 2.
    """

    joints: tuple[str, ...]
    rows: Array
    travel: float
    constants: tuple[Array, Array]
    """Of its two codes."""

    @property
    def balls(self) -> int:
        return self.joints.count("S")

    @property
    def freedoms(self) -> list[tuple[int, int]]:
        return freedoms_of(self.joints)

    def survey(self, start: float, stop: float, branch: int) -> Survey:
        """Assemblies that complete the sweep are numbered first, by their output at one input angle."""
        closure, scratch = self._closure()
        # A short rod brings the branches close.
        caution = min(0.5, math.hypot(*self.rows[self.joints.index("S"), 1:3])) if self.balls == 2 else 0.5
        row, panels = surveying.survey(closure, _loop(self.joints), caution, start, stop, branch, scratch)
        mobility, assemblies, gap, lowest, highest, reach, returns, crossed, *crossings = scratch.records[row].tolist()
        ends, table = (lowest, highest, reach, bool(returns)), scratch.table[:panels].copy() if panels else None
        return Survey(int(mobility), int(assemblies), gap, *ends, crossings[: int(crossed)], table)

    def guesses(self, angle: float, attempt: int = 0) -> Array:
        guesses = _loop(self.joints).guesses[attempt].copy()
        guesses[:, 0] = angle
        return guesses

    def settled(self, guesses: Array, held: Array | None = None) -> tuple[Array, Array, Array]:
        """The poses, their gaps and their Jacobians. Each moves square to `held`, by default the input."""
        closure, (count, n) = self._closure()[0], guesses.shape
        closure.lanes[:n, :count] = guesses.T
        closure.lanes[n : 2 * n] = settling.FIRMLY * (np.eye(n)[0] if held is None else held)[:, None]
        settling.settle(closure, count, assembling.STEPS)
        found = closure.lanes[:, :count].T.copy()
        return found[:, :n], np.sqrt(found[:, 2 * n + settling.GAP_SQUARED]), found[:, -6 * n :].reshape(count, 6, n)

    def _closure(self) -> tuple[Closure, surveying.Scratch]:
        codes, count = codes_for(self.joints), len(_loop(self.joints).slides)
        if count not in vars(_per_thread).setdefault("scratch", {}):
            _per_thread.scratch[count] = settling.scratch(count), surveying.scratch(count)
        lanes, scratch = _per_thread.scratch[count]
        step, inspect = (row.ctypes.data for row in self.constants)
        return Closure(codes.step.address, step, codes.inspect.address, inspect, count, *lanes), scratch


@functools.lru_cache(maxsize=16)
def _loop(joints: tuple[str, ...]) -> assembling.Loop:
    slides = np.array(freedoms_of(joints), float)[:, 1].copy()
    shape, spread = (LANES, len(slides)), np.append(1.0, np.where(slides[1:], 0.3, 1.0))
    guesses = np.array([np.random.default_rng(k).uniform(-math.pi, math.pi, shape) * spread for k in range(_ATTEMPTS)])
    return assembling.Loop(
        slides, joints.count("S"), guesses, np.random.default_rng(0).normal(size=(_PUSHES, shape[1]))
    )
