"""The painted examples: which faces get which paint, and what each then teaches."""

from collections.abc import Iterator

import numpy as np
import paint
from faces import Array, Face

# What an example is known to show or not to show, by table. A table that is not named does not learn from it.
Lessons = dict[str, bool]
FREE = dict.fromkeys(["covered", "eye", "hair", "turned"], False)
CLEAR = dict.fromkeys(["tinted", "glare", "frames"], False)
MOUTH, NOSE_TIP = 13, 4


def examples(bare: list[Face], spectacled: list[Face], each: int) -> Iterator[tuple[str, Array, Lessons]]:
    """`bare` are free faces without glasses, and `spectacled` free faces with clear lenses."""
    rng = np.random.default_rng(1)
    for _ in range(each):
        for kind in KINDS:
            faces = spectacled if kind in ("glare", "glint", "spectacles") else bare
            face = faces[rng.integers(len(faces))]
            picture, lessons = painted(kind, rng, face.cutout.astype(np.float32), face.points())
            yield kind, paint.photographed(rng, picture), lessons


KINDS = [
    *["plain", "spectacles", "scarf", "collar", "hand", "eye", "hair", "fringe"],
    *[
        "glasses",
        "glasses",
        "glasses",
        "frames",
        "frames",
        "frames",
        "tinted",
        "glare",
        "glare",
        "glint",
        "drawn glare",
        "turned",
    ],
]


def painted(kind: str, rng: np.random.Generator, picture: Array, points: Array) -> tuple[Array, Lessons]:
    match kind:
        case "plain":
            return picture, FREE | CLEAR | {"glasses": False}
        case "spectacles":
            return picture, FREE | CLEAR | {"glasses": True}
        case "scarf" | "collar":
            picture = paint.scarf(rng, picture, points, kind == "collar")
            return picture, FREE | CLEAR | {"covered": kind == "scarf", "glasses": False}
        case "hand" | "eye":
            place = points[rng.choice(paint.IRISES if kind == "eye" else [MOUTH, MOUTH, NOSE_TIP])]
            picture = (
                paint.hand(rng, picture, points, place) if rng.random() < 0.6 else paint.thing(rng, picture, place)
            )
            return picture, {"covered": True, "turned": False} | ({"eye": True, "hair": False} if kind == "eye" else {})
        case "hair" | "fringe":
            lessons = {"hair": kind == "hair", "glasses": False, "turned": False} | CLEAR
            return paint.hair(rng, picture, points, kind == "fringe"), lessons | (FREE if kind == "fringe" else {})
        case "glasses" | "frames" | "tinted":
            picture = paint.glasses(rng, picture, points, low=kind == "frames", tinted=kind == "tinted")
            lessons = FREE | CLEAR | {"glasses": True, kind: True}
            return picture, {table: shows for table, shows in lessons.items() if kind == "glasses" or table != "eye"}
        case "turned":
            return paint.turned(rng, picture), {"turned": True}
        case _:
            picture = paint.glasses(rng, picture, points) if kind == "drawn glare" else picture
            picture = paint.glare(rng, picture, points, kind == "glint")
            return picture, FREE | CLEAR | {"glasses": True, "glare": kind != "glint"}


def moments_later(rng: np.random.Generator, face: Face, bare: bool) -> Array:
    """The same person again: turned the other way, nodding, lit otherwise, perhaps with glasses on."""
    picture = face.cutout.astype(np.float32)
    if bare and rng.random() < 0.4:
        picture = paint.glasses(rng, picture, face.points())
    picture = paint.nodded(rng, picture[:, ::-1] if rng.random() < 0.5 else picture)
    return paint.photographed(rng, picture * np.exp(0.15 * paint.clouds(rng, 3, 3)), gray=0)
