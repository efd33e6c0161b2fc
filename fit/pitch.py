"""Fits the weights that read a nod from the mesh, with as little as possible of the face's own shape in it.

Faces in the wild show how the mesh changes with pitch, and studio portraits how it differs from person to person.
The weights give one degree for a degree of the first, and the least spread over the second.
"""

import numpy as np
from faces import EYE_CORNERS, Array, Face

POINTS = 468
# Shapes that the few studio portraits do not show are given this share of their whole variance.
UNSEEN = 0.003
# People hold their heads this many degrees lower in most posed portraits than in the London set.
LONDON_RISE = 1.0
WIDEST_YAW, WIDEST_PITCH = 15, 40


def shape(face: Face) -> Array:
    """The mesh from between the eyes, in eye distances, with yaw and roll taken out. As in pose.rs."""
    mesh = face.mesh[:POINTS].astype(np.float64)
    right, left = mesh[EYE_CORNERS].mean(axis=1)
    across = (left - right) / np.linalg.norm(left - right)
    down = np.cross([0, 0, 1], across)
    down /= np.linalg.norm(down)
    axes = np.array([across, down, np.cross(across, down)])
    return np.asarray(((mesh - (right + left) / 2) @ axes.T / np.linalg.norm(left - right)).ravel())


def fit(wild: list[Face], studio: list[Face]) -> Array:
    """The offset, then three weights for each point."""
    wild = [face for face in wild if abs(face.yaw) < WIDEST_YAW and abs(face.pitch) < WIDEST_PITCH]
    angles = np.array([face.pitch for face in wild], np.float64)
    angles -= angles.mean()
    per_degree = np.array([shape(face) for face in wild]).T @ angles / (angles @ angles)
    shapes = np.array([shape(face) for face in studio])
    spread = np.cov(shapes.T)
    weights = np.linalg.solve(spread + UNSEEN * np.trace(spread) * np.eye(len(spread)), per_degree)
    weights /= weights @ per_degree
    return np.concatenate([[-np.median(shapes @ weights) - LONDON_RISE], weights])
