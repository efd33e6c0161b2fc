"""Paints faults over a face's cutout, for those that open pictures seldom show.

Each painter also has a harmless form, so that a table cannot learn the paint in place of the fault.
"""

import io
from collections.abc import Callable

import numpy as np
from faces import SIDE, Array
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFilter

IRISES = [468, 473]
CHEEKS = [50, 280]
NOSE_BRIDGE, UPPER_LIP, CHIN = 197, 0, 152
FINE = 3
Y, X = np.mgrid[:SIDE, :SIDE].astype(np.float32)
HAIR_COLORS = np.array([[18, 15, 14], [45, 30, 22], [95, 60, 35], [140, 70, 35], [200, 165, 110], [170, 165, 160]])
# Daylight, and what anti-reflection coatings make of it.
REFLECTIONS = np.array([[1, 1, 1], [0.8, 0.9, 1], [0.3, 0.4, 1], [0.55, 0.3, 1], [0.25, 1, 0.6], [0.3, 0.8, 0.9]])


def shape(draw: Callable[[ImageDraw.ImageDraw], object], blur: float = 0.5) -> Array:
    """What `draw` covers, from 0 to 1. It draws at FINE times the size."""
    sheet = Image.new("L", (SIDE * FINE, SIDE * FINE))
    draw(ImageDraw.Draw(sheet))
    return np.asarray(sheet.reduce(FINE).filter(ImageFilter.GaussianBlur(blur)), np.float32)[..., None] / 255


def fine(points: Array) -> list[float]:
    return [float(value) for value in (np.asarray(points) * FINE).ravel()]


def over(picture: Array, paint: Array, cover: Array) -> Array:
    return np.asarray(picture + (paint - picture) * cover)


def clouds(rng: Generator, across: int, down: int) -> Array:
    """Smooth noise of about unit size, with this many bumps each way."""
    coarse = Image.fromarray(rng.normal(size=(down, across)).astype(np.float32))
    return np.asarray(coarse.resize((SIDE, SIDE), Image.Resampling.BICUBIC))[..., None]


def oval(rng: Generator, center: Array, half: Array) -> Array:
    """An outline between an ellipse and a rectangle."""
    angle, power = np.linspace(0, 2 * np.pi, 48), rng.uniform(0.4, 1)
    unit = np.column_stack([np.cos(angle), np.sin(angle)])
    return np.asarray(center + np.sign(unit) * np.abs(unit) ** power * half)


def cloth(rng: Generator) -> Array:
    def dye() -> Array:
        return np.asarray(rng.uniform(10, 235) * (1 + rng.choice([0.05, 0.5]) * rng.uniform(-1, 1, 3)))

    slant, bend = rng.uniform(0, np.pi), 3 * clouds(rng, 4, 4)
    stripes = np.sin((X * np.cos(slant) + Y * np.sin(slant))[..., None] * rng.uniform(0.1, 0.8) + bend)
    pattern = [0 * stripes, 0 * stripes, stripes > 0, clouds(rng, 30, 30) > 0.4][rng.integers(4)]
    folds = rng.uniform(0.02, 0.2) * clouds(rng, 4, int(rng.integers(6, 30)))
    weave = rng.uniform(0, 0.08) * clouds(rng, 120, 120)
    return np.asarray(over(dye(), dye(), pattern) * (1 + folds + weave - ((X[..., None] - 112) / 200) ** 2))


def lay(picture: Array, paint: Array, outline: Array) -> Array:
    """Puts a thing on the face, with its shadow."""
    shadow = shape(lambda pen: pen.polygon(fine(outline + [1, 2]), fill=255), blur=3)
    return over(picture * (1 - 0.4 * shadow), paint, shape(lambda pen: pen.polygon(fine(outline), fill=255)))


def scarf(rng: Generator, picture: Array, points: Array, harmless: bool) -> Array:
    """A mask or a scarf up to the nose, or a collar under the chin."""
    top = points[CHIN, 1] + 2 if harmless else rng.uniform(points[NOSE_BRIDGE, 1], points[UPPER_LIP, 1] - 2)
    across = np.linspace(-1, 1, 15)
    sag = -rng.uniform(30, 55) if harmless else rng.uniform(-20, 25)
    edge = np.column_stack([112 + across * rng.uniform(85, 130), top + sag * across**2 + rng.normal(0, 1, 15)])
    bottom = [[rng.uniform(160, 230), 250], [rng.uniform(0, 60), 250]]
    return lay(picture, cloth(rng), np.vstack([edge, bottom]))


def thing(rng: Generator, picture: Array, place: Array) -> Array:
    return lay(picture, cloth(rng), oval(rng, place + rng.normal(0, 4, 2), rng.uniform(24, 48, 2)))


def hand(rng: Generator, picture: Array, points: Array, place: Array) -> Array:
    """Fingers of the face's own color that reach over `place` from below or from the side."""
    x, y = points[rng.choice(CHEEKS)].astype(int).clip(6, SIDE - 7)
    skin = picture[y - 6 : y + 6, x - 6 : x + 6].mean(axis=(0, 1)) * rng.uniform(0.8, 1.15)
    angle = np.sign(place[0] - 112) * rng.uniform(-0.1, 1.5)
    along, aside = np.array([np.sin(angle), np.cos(angle)]), np.array([np.cos(angle), -np.sin(angle)])
    width, reach = rng.uniform(19, 26), rng.uniform(22, 50)
    for finger in rng.permutation(4) - 1.5:
        tip = place + aside * finger * width * 0.93 - along * (reach - 5 * finger**2)
        offset = np.stack([X - tip[0], Y - tip[1]], axis=-1)
        length = offset @ along
        out = np.hypot(offset @ aside, np.minimum(length - width / 2, 0))[..., None] / (width / 2)
        creases = np.exp(-(((length[..., None] + 2 * clouds(rng, 20, 20)) % 33 - 20) ** 2) / 4)
        shade = 1.05 - rng.uniform(0.2, 0.5) * out**3 - 0.12 * creases + 0.04 * clouds(rng, 25, 25)
        picture = picture * (1 - 0.3 * np.clip((1.4 - out) / 0.4, 0, 1))
        picture = over(picture, skin * shade, np.clip((1 - out) * 8, 0, 1))
    return picture


def hair(rng: Generator, picture: Array, points: Array, harmless: bool) -> Array:
    """A lock across one eye or a fringe into both, or a fringe that ends at the brows."""
    eye = points[rng.choice(IRISES)]
    lock = not harmless and rng.random() < 0.6
    color = HAIR_COLORS[rng.integers(len(HAIR_COLORS))] * rng.uniform(0.7, 1.2)
    slant, spread, count = rng.normal(0, 0.35 if lock else 0.1), rng.uniform(5, 16), rng.integers(70, 400)
    end = eye[1] + (rng.uniform(-30, -20) if harmless else rng.uniform(10, 80) if lock else rng.uniform(-2, 8))
    sheet = Image.new("RGBA", (SIDE * FINE, SIDE * FINE), (*map(int, color), 0))
    pen = ImageDraw.Draw(sheet)
    for _ in range(count if lock else count + 500):
        down = np.linspace(-10, end + rng.normal(0, 12 if lock else 3), 12)
        x = eye[0] + rng.normal(0, spread) if lock else rng.uniform(20, 204)
        below = down - eye[1]
        across = x + (slant + (x - 112) / 500 + rng.normal(0, 0.05)) * below - slant * below**2 / 250
        tone = np.clip(color * rng.lognormal(0, 0.25), 0, 255)
        pen.line(fine(np.column_stack([across, down])), (*map(int, tone), 235), int(rng.integers(1, 4)))
    strands = np.asarray(sheet.reduce(FINE), np.float32)
    return over(picture, strands[..., :3], strands[..., 3:] / 255)


def glasses(rng: Generator, picture: Array, points: Array, low: bool = False, tinted: bool = False) -> Array:
    """With `low`, the upper rim runs through the eyes."""
    level = points[IRISES, 1].mean()
    half = np.array([rng.uniform(31, 37), rng.uniform(17, 30)])
    top = level + (rng.uniform(-6, 4) if low else -rng.uniform(13, max(15, 1.1 * half[1])))
    rim = oval(rng, np.array([rng.uniform(42, 46), top + half[1]]), half)
    rims = [rim * [side, 1] + [112, 0] for side in (-1, 1)]
    width, bridge = int(FINE * rng.choice([1.4, 2, 3, 4.5, 6])), top + rng.uniform(0.3, 0.7) * half[1]

    def frame(pen: ImageDraw.ImageDraw) -> None:
        for side, outline in zip((-1, 1), rims):
            pen.line(fine(outline), 255, width, joint="curve")
            pen.line(fine(np.array([[112 + side * 78, bridge], [112 + side * 92, level]])), 255, width)
        pen.line(fine(np.array([[101, bridge], [108, bridge - 3], [116, bridge - 3], [123, bridge]])), 255, width)

    lenses = shape(lambda pen: [pen.polygon(fine(outline), fill=255) for outline in rims])
    passed = rng.uniform(0.1, 0.62) * rng.uniform(0.75, 1.25, 3) if tinted else rng.uniform(0.92, 1.03)
    metal = np.array([1, 0.85, 0.65]) * rng.uniform(90, 220)
    color = (metal if width < 3 * FINE and rng.random() < 0.6 else rng.uniform(8, 45, 3)) * (
        1 + 0.3 * clouds(rng, 25, 25)
    )
    drawn = shape(frame)
    picture = over(picture, picture * passed, lenses) * (1 - 0.2 * np.roll(shape(frame, blur=2.5), 5, axis=0))
    return over(picture, color, drawn)


def glare(rng: Generator, picture: Array, points: Array, harmless: bool) -> Array:
    """For a face with glasses: a veil or a window over the iris, or a glint at the lens's edge."""
    if harmless:
        shift, half = np.array([rng.choice([-24, 24]), rng.uniform(-12, 14)]), rng.uniform(1.5, 4, 2)
    else:
        half = rng.uniform([7, 6], [22, 14])
        shift = rng.uniform(-0.7, 0.7, 2) * half
    tint = REFLECTIONS[rng.integers(len(REFLECTIONS))]
    strength = rng.uniform(70, 220) if tint.min() > 0.7 else rng.uniform(40, 140)
    blur, mottle = rng.uniform(0.6, 3.5), rng.uniform(0, 0.3)
    for eye in rng.permutation(IRISES)[: rng.integers(1, 3)]:
        outline = fine(oval(rng, points[eye] + shift, half))
        veil = shape(lambda pen, outline=outline: pen.polygon(outline, fill=255), blur)  # type: ignore[misc]
        light = strength * tint * veil * (1 + mottle * clouds(rng, 30, 30)).clip(0)
        picture = (picture.clip(0) ** 1.5 + light**1.5) ** (1 / 1.5)
    return picture


def resampled(picture: Array, across: Array, down: Array) -> Array:
    return np.asarray(picture[down.round().astype(int).clip(0, SIDE - 1), across.round().astype(int).clip(0, SIDE - 1)])


def nodded(rng: Generator, picture: Array) -> Array:
    """Shifts the head's outline against its middle, as a small turn and nod do."""
    depth = ((X - 112) / 95) ** 2 + ((Y - 110) / 150) ** 2 - 0.25
    across, down = rng.normal(0, 8, 2)
    return resampled(picture, X + across * depth.clip(max=1), Y + down * depth.clip(max=1))


def turned(rng: Generator, picture: Array) -> Array:
    """A face upside down or on its side, framed as the mesh frames it when it sees an upright one there."""
    angle = np.radians(rng.normal(180, 6) if rng.random() < 0.7 else rng.choice([-1, 1]) * rng.uniform(70, 150))
    across, down = (X - 112) * rng.uniform(0.85, 1.1), Y - 112
    level = rng.choice([rng.uniform(35, 55), rng.uniform(95, 125)])
    cos, sin = np.cos(angle), np.sin(angle)
    return resampled(picture, 112 + across * cos - down * sin, level + across * sin + down * cos)


def photographed(rng: Generator, picture: Array, gray: float = 0.12) -> Array:
    """As another camera would give it, with the eyes found a little elsewhere."""
    picture = picture * rng.uniform(0.65, 1.2) * rng.uniform(0.94, 1.06, 3)
    image = Image.fromarray(np.pad(picture.clip(0, 255).astype(np.uint8), ((8, 8), (8, 8), (0, 0)), mode="edge"))
    if rng.random() < gray:
        image = image.convert("L").convert("RGB")
    left, top, right, bottom = rng.normal(0, 1.5, 4).clip(-7, 7) + [8, 8, SIDE + 8, SIDE + 8]
    side = int(rng.choice([100, 150, SIDE, SIDE]))
    coded = io.BytesIO()
    image.resize((side, side), Image.Resampling.BICUBIC, (left, top, right, bottom)).save(
        coded, "JPEG", quality=int(rng.integers(60, 98))
    )
    return np.asarray(Image.open(coded).resize((SIDE, SIDE), Image.Resampling.BILINEAR))
