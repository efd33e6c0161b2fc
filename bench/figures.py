"""What is measured, and the target that each figure is held against."""

import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from pathlib import Path

from rig import REAL_PHOTOS, BenchError, Rig

# Memory counts as flat if ten times the files take at most this many times as much.
FLAT = 1.2
ROUNDS = 5


@dataclass(frozen=True)
class Row:
    measure: str
    cores: int
    result: str
    target: str = ""
    is_met: bool | None = None


def duration(seconds: float) -> str:
    """
    >>> [duration(seconds) for seconds in (0.0000312, 0.008, 0.9999, 12.34)]
    ['31.2 µs', '8 ms', '1 s', '12.3 s']
    """
    rounded = float(f"{seconds:.3g}")
    scale, unit = (1.0, "s") if rounded >= 1 else (1e3, "ms") if rounded >= 1e-3 else (1e6, "µs")
    return f"{rounded * scale:.3g} {unit}"


def timed(measure: str, cores: int, seconds: float, limit: float | None = None) -> Row:
    if limit is None:
        return Row(measure, cores, duration(seconds))
    return Row(measure, cores, duration(seconds), f"≤ {duration(limit)}", seconds <= limit)


def memory(measure: str, megabytes: float, limit: int) -> Row:
    return Row(measure, 2, f"{megabytes:.0f} MB", f"< {limit} MB", megabytes < limit)


def flat(measure: str, few_mb: float, many_mb: float) -> Row:
    return Row(measure, 2, f"{few_mb:.0f} MB; {many_mb:.0f} MB", f"≤ {FLAT} times", many_mb <= FLAT * few_mb)


def against(measure: str, ours: Callable[[], float], name: str, peer: Callable[[], float], limit: float | None) -> Row:
    """The two take turns, since a shared machine's speed drifts. The row is that of the round with the median ratio."""
    rounds = sorted(((ours(), peer()) for _ in range(ROUNDS)), key=lambda pair: pair[0] / pair[1])
    own, other = rounds[ROUNDS // 2]
    result = f"{duration(own)}: {own / other:.2f} of {name}'s {duration(other)}"
    return Row(measure, 1, result) if limit is None else Row(measure, 1, result, f"≤ {limit}", own <= limit * other)


def one(rig: Rig, target: str, name: str) -> Callable[[], float]:
    return lambda: rig.divan(target, f"::{name}$", cores=1)[name]


def iris(rig: Rig) -> Iterator[Row]:
    ours = rig.divan("iris", cores=1)
    yield timed("Iris analysis of 640×480, untracked", 1, ours["untracked"], 0.002)
    yield timed("Iris analysis of 640×480, tracked", 1, ours["tracked"], 0.002)
    if rig.has_real_pictures:
        yield timed("Iris analysis of real eyes at 640×480, untracked", 1, ours["untracked_real"])
    opencv = f"OpenCV {metadata.version('opencv-python-headless')}"
    yield against("Unwrap to 512×64", one(rig, "iris", "unwrap_512x64"), opencv, partial(rig.peer, "unwrap"), 0.5)


def face(rig: Rig) -> Iterator[Row]:
    mediapipe, runtime = f"MediaPipe {metadata.version('mediapipe')}", f"ONNX Runtime {metadata.version('onnxruntime')}"
    for measure, name, peer, limit in (
        ("of 1080p with every check, tracked", "face_1080p_tracked", "tracked", 0.5),
        ("of 1080p, untracked and without the learned look", "face_1080p_without_look", "untracked", 1.2),
        ("of real 1350×1350 photos, untracked and without the learned look", "face_real_without_look", "real", None),
    ):
        if peer != "real" or rig.has_real_pictures:
            yield against(f"Face analysis {measure}", one(rig, "face", name), mediapipe, partial(rig.peer, peer), limit)
    encoder = one(rig, "models", "encoder")
    yield against("The learned look's blocks", encoder, runtime, partial(rig.peer, "look"), 0.7)
    yield against("The same, against the peer in 8 bits", encoder, runtime, partial(rig.peer, "look-8"), None)
    yield timed("Face analysis of 1080p with every check, untracked", 1, one(rig, "face", "face_1080p_untracked")())
    rate = 1 / rig.divan("face", "mjpeg", cores=2)["face_1080p_mjpeg_tracked"]
    yield Row("Live face analysis of 1080p MJPEG, with decoding", 2, f"{rate:.0f} frames/s", "≥ 30", rate >= 30)
    parallax = rig.divan("face", "parallax", cores=1)["face_1080p_parallax"]
    yield timed("Parallax of a 1080p frame, during the turn", 1, parallax)


def models(rig: Rig) -> Iterator[Row]:
    for name, seconds in rig.divan("models", "::run", cores=1).items():
        yield timed(f"One run of the model `{name.removeprefix('run/')}`", 1, seconds)


def station(rig: Rig) -> Iterator[Row]:
    lines = rig.run(rig.program("station"), "--bench", cores=2).stdout.splitlines()
    ours = {name: float(value) for name, value, _ in (line.split("\t") for line in lines if "\t" in line)}
    for camera in ("face", "iris"):
        # The cameras deliver 30 frames a second, and the count can be off by one at each end of the watch.
        rate = ours[f"{camera}_rate"]
        yield Row(f"Both cameras at once: {camera} frames judged", 2, f"{rate} frames/s", "30", rate >= 29.7)
    for name, measure, limit in (
        ("frame_to_guidance_p99", "Both cameras at once: frame to guidance, 99th percentile", 0.1),
        ("face_capture", "Capture of a well-placed face", 1.0),
        ("iris_capture", "Capture of a well-placed eye", 1.0),
        ("seal", "Confirmation to sealed enrollment", 1.0),
    ):
        yield timed(measure, 2, ours[name] / 1e3, limit)
    yield memory("Peak memory of the station, without the window", ours["peak_memory"], 400)


def command(rig: Rig) -> Iterator[Row]:
    for name, photo, limit in (("1080p", "face-1080p.jpg", 0.3), ("12-megapixel", "face-12mp.jpg", 0.5)):
        seconds = statistics.median(cold_start(rig, f"check face {photo}") for _ in range(5))
        yield timed(f"`check face` on one {name} photo, from a cold start", 2, seconds, limit)
    yield memory("Peak memory of `check face` on 48 megapixels", rig.limbus("check face face-48mp.jpg").peak_mb, 1000)

    few, many = (
        f"check face --overwrite --csv r.csv --html r.html {rig.copies('face-1080p.jpg', n)}" for n in (40, 400)
    )
    alone, small, large = rig.limbus(few, cores=1), rig.limbus(few), rig.limbus(many)
    speedup = alone.seconds / small.seconds
    rate = 400 / large.seconds
    yield Row("Batch of 1080p photos, with both reports", 2, f"{rate:.0f} photos/s", "≥ 12", rate >= 12)
    if rig.has_real_pictures:
        # Of real people, some may be rejected.
        real = rig.run(rig.program("limbus"), "check", "face", "real", cores=2, worst_status=1)
        yield Row("Batch of real 1350×1350 photos", 2, f"{REAL_PHOTOS / real.seconds:.0f} photos/s")
    yield Row("Speed of a batch on two cores against one", 2, f"{speedup:.2f} times", "≥ 1.6", speedup >= 1.6)
    yield flat("Peak memory at 40 and at 400 photos", small.peak_mb, large.peak_mb)


def cold_start(rig: Rig, line: str) -> float:
    """The program is dropped from the page cache first, so that it is read from the disk."""
    with rig.program("limbus").open("rb") as program:
        os.fsync(program.fileno())
        os.posix_fadvise(program.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return rig.limbus(line).seconds


def records(rig: Rig) -> Iterator[Row]:
    in_memory = rig.divan("validate", "all_formats_in_turn::10000$", cores=1)["all_formats_in_turn/10000"]
    yield timed("Validating 10,000 records of all formats in memory, without decoding", 1, in_memory, 1.0)
    rig.limbus("pack face face-1080p.png -o face.iso")
    few, many = (f"validate --no-decode {rig.copies('face.iso', count)}" for count in (1_000, 10_000))
    runs = [rig.limbus(many) for _ in range(3)]
    seconds = statistics.median(run.seconds for run in runs)
    yield timed("`validate` on 10,000 face records, without decoding", 2, seconds, 1.0)
    yield flat("Peak memory at 1,000 and at 10,000 records", rig.limbus(few).peak_mb, runs[0].peak_mb)


def store(rig: Rig) -> Iterator[Row]:
    ours = rig.divan("store", cores=2)
    for name, measure in (
        ("save", "Saving an enrollment"),
        ("list_first_page", "Listing the first page"),
        ("list_middle_page", "Listing a middle page"),
        ("open_and_list", "Opening the store and listing"),
    ):
        small, large = ours[f"{name}/1000"], ours[f"{name}/100000"]
        result = f"{duration(small)}; {duration(large)}"
        yield Row(f"{measure}, at 1,000 and at 100,000 stored", 2, result, "≤ 2 times", large <= 2 * small)
    slowest = max(ours[f"open_and_find_a_{what}/100000"] for what in ("reference", "receipt"))
    yield Row("Opening the store and searching 100,000", 2, duration(slowest), "≤ 0.2 s", slowest <= 0.2)


@contextmanager
def running(rig: Rig, command: list[str], environment: dict[str, str]) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(
        command, cwd=rig.scratch, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def window(rig: Rig) -> Iterator[Row]:
    """Enter starts an enrollment and F5 saves it. Neither does anything while the pictures are being taken."""
    # A store that is new would have the window offer to back up its key.
    rig.limbus("enroll --face practice --store desk")
    with running(
        rig, ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1920x1080x24"], rig.environment
    ) as x:
        environment = rig.environment | {"DISPLAY": f":{x.stdout.readline().strip() if x.stdout else ''}"}
        desk = [*rig.on_cores(2), str(rig.program("limbus")), "--practice", "--store", "desk"]
        with running(rig, desk, environment) as limbus:
            deadline = time.monotonic() + 90
            while len(rig.limbus("store list --json --store desk").stdout.splitlines()) < 3:
                if limbus.poll() is not None or time.monotonic() > deadline:
                    raise BenchError("the window did not finish two enrollments")
                keys = ["xdotool", "search", "--class", "limbus", "windowfocus", "key", "--window", "0", "Return", "F5"]
                subprocess.run(keys, env=environment, check=False, capture_output=True)
                time.sleep(1)
            status = dict(line.split(":", 1) for line in Path(f"/proc/{limbus.pid}/status").read_text().splitlines())
    peak_mb = int(status["VmHWM"].split()[0]) * 1024 / 1e6
    yield memory("Peak memory of the window over two enrollments, with Mesa's software renderer", peak_mb, 300)


GROUPS: list[Callable[[Rig], Iterator[Row]]] = [iris, face, models, station, window, command, records, store]
# The crates' benchmarks that a group runs, where they are not just the one of its name.
BENCHMARKS = {"face": ["face", "models"], "records": ["validate"]}
