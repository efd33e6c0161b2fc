"""Finds faces, cuts them out and describes them, with the station's own models."""

import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]

# As in crates/limbus-face/src/look/mod.rs.
SIDE, GRID, FEATURES = 224, 16, 768
EYE_DISTANCE = 84.0
BETWEEN_EYES = np.array([111.5, 76.5])
# Outer and inner corner of the right eye, then of the left.
EYE_CORNERS = np.array([[33, 133], [263, 362]])


@dataclass
class Face:
    path: Path
    yaw: float
    pitch: float
    mesh: Array

    def placement(self, zoom: int = 1) -> tuple[Array, Array]:
        """The matrix and the shift that take a pixel of the cutout to the picture."""
        corners = self.mesh[EYE_CORNERS]
        right, left = corners.mean(axis=1)[:, :2]
        distance = np.linalg.norm(corners[1] - corners[0], axis=1).mean()
        x, y = (left - right) / np.linalg.norm(left - right) * distance / EYE_DISTANCE / zoom
        matrix = np.array([[x, -y], [y, x]])
        return matrix, (right + left) / 2 - matrix @ ((BETWEEN_EYES + 0.5) * zoom - 0.5)

    def points(self) -> Array:
        """The mesh in the cutout's pixels."""
        matrix, shift = self.placement()
        return np.asarray((self.mesh[:, :2] - shift) @ np.linalg.inv(matrix).T)

    @cached_property
    def cutout(self) -> Array:
        """The face, level and at one size. Outside the picture its edge continues."""
        zoom = int(np.clip(round(float(np.linalg.norm(self.placement()[0][0]))), 1, 3))
        matrix, shift = self.placement(zoom)
        pixels = np.asarray(Image.open(self.path).convert("RGB"))
        margin = max(pixels.shape) // 4
        padded = Image.fromarray(np.pad(pixels, ((margin, margin), (margin, margin), (0, 0)), mode="edge"))
        # Pillow counts from a pixel's corner.
        shift = shift + margin + 0.5 - matrix @ [0.5, 0.5]
        affine = tuple(np.column_stack([matrix, shift]).ravel())
        turned = padded.transform((SIDE * zoom, SIDE * zoom), Image.Transform.AFFINE, affine, Image.Resampling.BILINEAR)
        return np.asarray(turned.reduce(zoom))


def find(programs: Path, paths: list[Path]) -> list[Face]:
    """The pictures in which a face is found."""
    names = "".join(f"{path}\n" for path in paths)
    done = subprocess.run([programs / "meshes"], input=names, stdout=subprocess.PIPE, text=True, check=True)
    rows = (np.array(line.split(), np.float32) for line in done.stdout.splitlines())
    return [Face(path, row[0], row[1], row[2:].reshape(-1, 3)) for path, row in zip(paths, rows) if row.size]


def describe(programs: Path, cutouts: Iterable[Array]) -> Iterator[Array]:
    """Each cutout's features, by row and column of patches."""
    with subprocess.Popen([programs / "describe"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as encoder:
        assert encoder.stdin and encoder.stdout
        for cutout in cutouts:
            encoder.stdin.write(np.ascontiguousarray(cutout, np.uint8).tobytes())
            encoder.stdin.flush()
            features = np.frombuffer(encoder.stdout.read(4 * GRID * GRID * FEATURES), "<f4")
            yield features.reshape(GRID, GRID, FEATURES)
