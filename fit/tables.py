#!/usr/bin/env python3
"""Fits the tables in crates/limbus-face/tables. docs/face.md says what it needs."""

import argparse
import csv
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import likeness
import numpy as np
import painted
import pitch
from faces import GRID, Array, Face, describe, find
from PIL import Image
from probe import Basis, Probe, logistic

HERE = Path(__file__).resolve().parent
PAINTED_EACH, PAIRS, SHARPEST, UPRIGHT, TURNED = 150, 600, 500, 800, 700


def region(*boxes: tuple[int, int, int, int]) -> Array:
    """Patches by first and last row, and first and last column. The eyes lie in row 5, columns 4-5 and 10-11."""
    inside = np.zeros((GRID, GRID), bool)
    for top, bottom, left, right in boxes:
        inside[top : bottom + 1, left : right + 1] = True
    return inside


@dataclass
class Table:
    places: Array
    # The scores at which the check warns and fails, and the evidence from 0 to 1 that its default limits put there.
    scores: tuple[float, float] = (0, 1)
    evidence: tuple[float, float] = (0.5, 0.731)
    # Of each batch: real faults, painted faults, real look-alikes, painted look-alikes, other real faces.
    shares: tuple[float, ...] = (2, 1, 1, 1, 3)

    def scale(self) -> list[float]:
        """The gain and the shift that turn a score into the logit of the evidence."""
        evidence = np.array(self.evidence)
        return list(np.polyfit(self.scores, np.log(evidence / (1 - evidence)), 1))


EYES = region((4, 6, 3, 12))
TABLES = {
    "glasses": Table(region((3, 7, 2, 13))),
    "tinted": Table(EYES, (-1.5, 0), (1.7 / 4, 2.2 / 4)),
    "glare": Table(EYES, (-0.5, 1.5), (0.08, 0.15), (2, 2, 2, 2, 1)),
    "frames": Table(EYES, (-0.5, 1.5), (0.5, 0.8)),
    "hair": Table(region((4, 5, 4, 6), (4, 5, 9, 11)), (-1, 0.5), (0.25, 0.6), (3, 1, 2, 1, 3)),
    "eye": Table(region((4, 6, 4, 6), (4, 6, 9, 11)), shares=(1, 2, 0, 2, 3)),
    "covered": Table(region((4, 11, 3, 12), (12, 13, 4, 11)), (-1.8, -0.5), (0.25, 0.4)),
    "covering": Table(region((0, 2, 0, 15), (0, 9, 0, 1), (0, 9, 14, 15)), (-1, 0)),
    "turned": Table(region(*((row, row, column, column) for row in (2, 5, 8, 11, 14) for column in (3, 5, 7)))),
}
# In labels.csv: the fault, a look-alike without it, any other face without it, and not sure.
FAULT, LOOK_ALIKE, FREE, UNSURE = "1", "n", "0", "."
# Marks of the examples that were painted or rendered.
MADE_FAULT, MADE_FREE = "+", "-"


def marks_of(lessons: painted.Lessons) -> str:
    return "".join({True: MADE_FAULT, False: MADE_FREE, None: UNSURE}[lessons.get(table)] for table in TABLES)


def rendered_lessons(face: Face) -> painted.Lessons:
    shown = face.path.stem.split("-")
    return {table: table in shown for table in TABLES if not (table == "eye" and {"tinted", "glare"} & set(shown))}


def sharpest(faces: list[Face], count: int) -> list[Face]:
    def detail(face: Face) -> float:
        return float(np.abs(np.diff(face.cutout[50:190, 40:184, 1].astype(np.float32), 2)).mean())

    return sorted(faces, key=detail)[-count:]


def misread(programs: Path, faces: list[Face], scratch: Path) -> list[Face]:
    """Turns the pictures over and on their side, and returns those on which the mesh then draws its face askew."""
    turns = {}
    for number, face in enumerate(faces):
        picture = Image.open(face.path)
        picture.thumbnail((450, 450))
        for degrees in (180, (90, 270)[number % 2]):
            path = scratch / f"{number}-{degrees}.png"
            picture.rotate(degrees, expand=True).save(path, compress_level=0)
            turns[path] = np.radians(degrees)

    def agreement(face: Face) -> float:
        x, y = face.placement()[0][:, 0]
        return float(np.cos(np.arctan2(-y, x) - turns[face.path]))

    return [face for face in find(programs, list(turns)) if agreement(face) < 0.5]


def fit_pooled(table: Table, basis: Basis, patches: Array, marks: Array) -> Array:
    """The scale, each patch's offset or minus infinity, and the weights."""
    kinds = zip((FAULT, MADE_FAULT, LOOK_ALIKE, MADE_FREE, FREE), (True, True, False, False, False), table.shares)
    groups = [(np.flatnonzero(marks == mark), label, share) for mark, label, share in kinds if share and mark in marks]
    probe = Probe.fit(patches[:, table.places].astype(np.float32), groups)
    weights = basis.axes @ probe.weights
    offsets = np.full((GRID, GRID), -np.inf)
    offsets[table.places] = probe.offsets - basis.mean[table.places] @ weights
    return np.concatenate([table.scale(), offsets.ravel(), weights])


def fit_by_place(table: Table, basis: Basis, patches: Array, marks: Array) -> Array:
    """For what is only a matter of where a thing lies: the scale, then weights for each folded patch."""
    known = marks != UNSURE
    half = table.places[:, : GRID // 2]
    rows = likeness.folded(patches[known])[:, half].reshape(known.sum(), -1)
    real = np.isin(marks[known], [FAULT, LOOK_ALIKE])
    weights, offset = logistic(rows, np.isin(marks[known], [FAULT, MADE_FAULT]), np.where(real, 3, 1))
    weights = weights.reshape(half.sum(), -1) @ basis.axes.T
    offset -= (likeness.folded(basis.mean[None])[0, half] * weights).sum()
    gain, shift = table.scale()
    return np.concatenate([[gain, shift + gain * offset], weights.ravel()])


def main(fairface: Path, portraits: Path, programs: Path, out: Path, scratch: Path) -> None:
    labels = {
        fairface / row["file"]: "".join(row[name] for name in TABLES)
        for row in csv.DictReader((HERE / "labels.csv").open())
    }
    # Those without a label nod too far for the look, and serve the pitch alone.
    nodding = find(programs, list(labels))
    wild = [face for face in nodding if labels[face.path].strip(UNSURE)]
    london = find(programs, sorted(portraits.glob("london/*.jpg")))
    subprocess.run([programs / "faces", scratch], check=True)
    rendered = find(programs, sorted(scratch.glob("*.bmp")))

    def marked(faces: list[Face], **wanted: str) -> list[Face]:
        order = list(TABLES)
        return [face for face in faces if all(labels[face.path][order.index(name)] in wanted[name] for name in wanted)]

    free = marked(wild, covered=FREE, hair=FREE + UNSURE)
    frontal = [face for face in london if abs(face.yaw) < 15]
    bare = sharpest(marked(free, glasses=FREE), SHARPEST) + 2 * frontal
    bare += [face for face in rendered if not rendered_lessons(face)["glasses"]][::2]
    made = [
        example[1:]
        for example in painted.examples(bare, marked(free, glare=LOOK_ALIKE, frames=LOOK_ALIKE), PAINTED_EACH)
    ]
    made += [(face.cutout, rendered_lessons(face)) for face in rendered]
    # Views from the side must not pass for a face that is turned over.
    made += [
        (face.cutout, {"turned": False} if abs(face.yaw) >= 15 else dict.fromkeys(TABLES, False)) for face in london
    ]
    made += [(face.cutout, {"turned": True}) for face in misread(programs, [*wild[:TURNED], *frontal], scratch)]

    basis = Basis.of(np.array(list(describe(programs, (face.cutout for face in wild[:1000]))), np.float16))

    def reduced(cutouts: Iterable[Array]) -> Array:
        return np.array([basis.reduce(features) for features in describe(programs, cutouts)])

    def write(name: str, values: Array) -> None:
        values.astype("<f4").tofile(out / f"{name}.f32")

    patches = reduced([*(face.cutout for face in wild), *(picture for picture, _ in made)])
    marks = np.array([list(labels[face.path]) for face in wild] + [list(marks_of(lessons)) for _, lessons in made])
    # Frames are looked for only where there are glasses.
    marks[~np.isin(marks[:, 0], [FAULT, MADE_FAULT]), list(TABLES).index("frames")] = UNSURE
    # A few of the free faces are enough to show which way is up, beside those that are partly hidden.
    plain = np.flatnonzero((marks[:, -1] == FREE) & (marks[:, list(TABLES).index("covered")] != FAULT))
    marks[plain[UPRIGHT:], -1] = UNSURE
    for column, (name, table) in enumerate(TABLES.items()):
        write(
            name,
            (fit_by_place if name in ("frames", "turned") else fit_pooled)(table, basis, patches, marks[:, column]),
        )

    rng, number = np.random.default_rng(2), {face.path: number for number, face in enumerate(wild)}
    twice, people = sharpest(free, PAIRS), free[:3000]
    later = reduced(painted.moments_later(rng, face, labels[face.path][0] == FREE) for face in twice)
    bearings = np.array([[*likeness.bearing(face), labels[face.path][0] == FAULT] for face in people])
    first, others = (patches[[number[face.path] for face in faces]] for faces in (twice, people))
    write("likeness", likeness.fit(basis, others, bearings, first, later))
    write("pitch", pitch.fit(nodding, [face for face in frontal if face.path.stem.endswith("_03")]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fairface", type=Path, help="FairFace with padding 0.25: the folder that holds train and val")
    parser.add_argument("portraits", type=Path, help="the folder that holds london")
    parser.add_argument("--programs", type=Path, default=HERE.parent / "target/release/examples")
    parser.add_argument("--out", type=Path, default=HERE.parent / "crates/limbus-face/tables")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        main(arguments.fairface, arguments.portraits, arguments.programs, arguments.out, Path(folder))
