"""Poses along the motion that a loop nearly has, and how far it is from closing in each."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array
from synth.mechanisms.loops.assemblies import Chain

_SEEDS, _STEPS, _STEP, _FEWEST_POSES = 16, 20, 0.3, 8
_WIDEST_GAP = 0.06
_NEAR_CROSSING = 0.005  # a second singular value below this leaves a pose ill defined


@dataclass(frozen=True)
class NearMotion:
    """Each pose may settle only square to its heading, so that the poses cannot gather where the loop closes."""

    poses: Array
    headings: Array
    gap: float

    def errors(self, chain: Chain) -> Array:
        """(pose, the closure's six errors), for a chain much like the one that was walked."""
        poses = np.array([_settled(chain, *each)[0] for each in zip(self.poses, self.headings, strict=True)])
        end = _ends(chain, poses)
        turn = (end[:, [2, 0, 1], [1, 2, 0]] - end[:, [1, 2, 0], [2, 0, 1]]) / 2
        return np.hstack([turn, end[:, :3, 3]])


def near_motions(chain: Chain, start: float, stop: float) -> list[NearMotion]:
    """The nearest first. One motion may be listed more than once."""
    tries = [
        chain.settled(chain.guesses(angle, attempt)) for attempt, angle in enumerate(np.linspace(start, stop, 9)[1:-1])
    ]
    poses, gaps, slopes = map(np.concatenate, zip(*tries, strict=True))
    _, distinct = np.unique(np.round(np.log(gaps + 1e-300), 2), return_index=True)
    walks = [_walk(chain, poses[k], slopes[k]) for k in distinct[gaps[distinct] < _WIDEST_GAP][:_SEEDS]]
    return sorted((walk for walk in walks if len(walk.poses) >= _FEWEST_POSES), key=lambda walk: walk.gap)


def _walk(chain: Chain, seed: Array, slopes: Array) -> NearMotion:
    """Both ways along the direction in which the loop resists least."""
    poses, headings, widest = [], [], 0.0
    for heading in np.outer((1, -1), np.linalg.svd(slopes)[2][-1]):
        pose = seed
        for _ in range(_STEPS):
            pose, gap, there = _settled(chain, pose + _STEP * heading, heading)
            if not gap < _WIDEST_GAP:
                break
            _, values, directions = np.linalg.svd(there)
            if values[-2] > _NEAR_CROSSING:
                heading, widest = directions[-1] * math.copysign(1, directions[-1] @ heading), max(widest, gap)
                poses.append(pose)
                headings.append(heading)
    return NearMotion(np.array(poses), np.array(headings), widest)


def _settled(chain: Chain, guess: Array, heading: Array) -> tuple[Array, float, Array]:
    poses, gaps, slopes = chain.settled(guess[None], heading)
    return poses[0], gaps[0], slopes[0]


def _ends(chain: Chain, poses: Array) -> Array:
    """The product of the links' matrices in each pose: the identity where the loop closes."""
    moved = np.tile(chain.rows[:, :2], (len(poses), 1, 1))
    for k, (link, slides) in enumerate(chain.freedoms):
        moved[:, link, slides] += chain.travel * (1 - np.cos(poses[:, 0])) / 2 if slides and not k else poses[:, k]
    end = np.eye(4)
    for link, (length, sine, cosine) in enumerate(chain.rows[:, 2:5]):
        joint, angle = np.tile(np.eye(4), (len(poses), 1, 1)), moved[:, link, 0]
        joint[:, 0, 0] = joint[:, 1, 1] = np.cos(angle)
        joint[:, 1, 0], joint[:, 0, 1], joint[:, 2, 3] = np.sin(angle), -np.sin(angle), moved[:, link, 1]
        end = end @ joint @ np.array([[1, 0, 0, length], [0, cosine, -sine, 0], [0, sine, cosine, 0], [0, 0, 0, 1]])
    return end
