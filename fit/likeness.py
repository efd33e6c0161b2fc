"""Fits the directions in which two people's patches differ much, and one person's little within a sitting."""

import numpy as np
from faces import GRID, Array, Face
from probe import COMPONENTS, Basis

DIRECTIONS = 32


def folded(patches: Array) -> Array:
    """Each patch averaged with its mirror image, which evens out a turn and light from one side."""
    patches = patches.astype(np.float32)
    return np.asarray((patches[:, :, : GRID // 2] + patches[:, :, : GRID // 2 - 1 : -1]) / 2)


def bearing(face: Face) -> list[float]:
    """What one person changes from moment to moment: pose, mouth, lids and brows."""
    points = face.points()
    gaps = [np.linalg.norm(points[a] - points[b]) for a, b in [(13, 14), (61, 291), (159, 145), (386, 374)]]
    heights = [points[[61, 291], 1].mean() - points[13, 1], points[[105, 334], 1].mean()]
    return [face.pitch, abs(face.yaw), *map(float, gaps), *heights]


def spread(patches: Array) -> Array:
    rows = patches.reshape(-1, COMPONENTS).astype(np.float32)
    return np.asarray(rows.T @ rows / len(rows), np.float64)


def fit(basis: Basis, people: Array, bearings: Array, first: Array, later: Array) -> Array:
    """`first` and `later` show the same faces twice. Returns each direction's weights on the features."""
    bearings = (bearings - bearings.mean(axis=0)) / bearings.std(axis=0)
    effects = np.linalg.lstsq(bearings.astype(np.float32), people.reshape(len(people), -1).astype(np.float32))[0]
    within = spread(folded(first) - folded(later)) / 2 + spread(effects) * len(effects)
    whitening = np.linalg.inv(np.linalg.cholesky(within + np.trace(within) / COMPONENTS * np.eye(COMPONENTS)))
    _, directions = np.linalg.eigh(whitening @ spread(people) @ whitening.T)
    return np.asarray((basis.axes @ whitening.T @ directions[:, -DIRECTIONS:]).T)
