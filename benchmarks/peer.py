"""pylinkage at its best: its compiled solver called directly, with no objects rebuilt."""

from __future__ import annotations

import numpy as np
from pylinkage.mechanism import fourbar
from pylinkage.solver.simulation import simulate_with_kinematics

STEPS = 360


class FourBars:
    def __init__(self) -> None:
        linkage = fourbar(crank=40, coupler=120, rocker=80, ground=100, omega=2 * np.pi / STEPS)
        linkage.step_fast_with_kinematics(STEPS)
        self._data = data = linkage._solver_data
        data.omega_values[:] = 1.0
        self._slots = [int(np.argmin(np.abs(data.constraints - length))) for length in (40, 120, 80)]
        self._a = int(data.crank_indices[0])
        self._b = int(
            np.argmin(
                np.abs(np.hypot(data.positions[:, 0] - 100, data.positions[:, 1]) - 80)
                + 1e9 * (np.arange(4) == self._a)
            )
        )

    def metrics(self, crank: float, coupler: float, rocker: float) -> tuple[float, float, float]:
        """Stroke, dynamics and transmission angle of a crank-rocker on a frame of 100; NaN if it jams."""
        data = self._data
        data.constraints[self._slots] = crank, coupler, rocker
        data.positions[self._a], data.positions[self._b] = (crank, 0), (100, rocker)
        places, _, accelerations = simulate_with_kinematics(
            data.positions,
            data.velocities,
            data.accelerations,
            data.constraints,
            data.joint_types,
            data.parent_indices,
            data.constraint_offsets,
            data.solve_order,
            data.omega_values,
            data.alpha_values,
            data.crank_indices,
            STEPS,
            1.0,
        )
        x, y = places[:, self._b, 0] - 100, places[:, self._b, 1]
        dynamics = np.abs(x * accelerations[:, self._b, 1] - y * accelerations[:, self._b, 0]).max() / rocker**2
        cosine = max(abs(coupler**2 + rocker**2 - (100 + side * crank) ** 2) for side in (1, -1)) / (
            2 * coupler * rocker
        )
        return np.degrees(np.ptp(np.arctan2(y, x))), dynamics, np.degrees(np.arccos(cosine)) if cosine < 1 else np.nan
