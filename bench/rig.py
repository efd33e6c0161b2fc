"""Builds the programs, and runs them on a chosen number of cores in a scratch folder."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared/data"
REAL_PHOTOS = 20
SECONDS_PER_UNIT = {"ps": 1e-12, "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "m": 60.0}


class BenchError(Exception):
    pass


@dataclass(frozen=True)
class Ran:
    stdout: str
    stderr: str
    seconds: float
    peak_mb: float


def build(profile: str, features: list[str], benchmarks: set[str]) -> dict[str, Path]:
    """The program, the frame writer and those benchmarks, by their targets' names."""

    def cargo(*arguments: str) -> str:
        return subprocess.run(["cargo", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout

    selection = ["--package=limbus-practice", "--example=bench-frames"]
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1"))["packages"]:
        for target in package["targets"]:
            if target["kind"] == ["bench"] and target["name"] in benchmarks:
                selection += [f"--package={package['name']}", f"--bench={target['name']}"]
    options = ["--locked", f"--profile={profile}", "--message-format=json-render-diagnostics"]
    # The program apart, so that it is the one that users get.
    messages = map(
        json.loads, (cargo("build", *options, *features) + cargo("build", *options, *selection)).splitlines()
    )
    return {built["target"]["name"]: Path(built["executable"]) for built in messages if built.get("executable")}


def divan_medians(report: str) -> dict[str, float]:
    """The median seconds in Divan's table, by `name` or `name/argument`.

    >>> divan_medians("├─ a   1 ms │ 9 ms │ 2 ms │ 3 ms\\n╰─ b   │ │ │\\n   ╰─ 10  1 s │ 9 s │ 1.5 s │ 3 s")
    {'a': 0.002, 'b/10': 1.5}
    """
    medians: dict[str, float] = {}
    path: list[str] = []
    for indent, name, cells in re.findall(r"^([│ ]*)[├╰]─ (\S+)(.*)$", report, re.MULTILINE):
        path[len(indent) // 3 :] = [name]
        if times := re.findall(r"([\d.]+) (ps|ns|µs|ms|s|m)\b", cells):
            number, unit = times[2]
            medians["/".join(path)] = float(number) * SECONDS_PER_UNIT[unit]
    return medians


class Rig:
    def __init__(self, programs: dict[str, Path], scratch: Path) -> None:
        self.programs = programs
        self.scratch = scratch
        # Away from the user's own settings, store and screen.
        self.environment = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}
        self.environment |= {"XDG_CONFIG_HOME": str(scratch / "config"), "XDG_DATA_HOME": str(scratch / "data")}

    def program(self, name: str) -> Path:
        if name not in self.programs:
            raise BenchError(f"the workspace has no target named {name}")
        return self.programs[name]

    def on_cores(self, cores: int) -> list[str]:
        return ["taskset", "--cpu-list", ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))]

    def run(self, *command: str | Path, cores: int, worst_status: int = 0) -> Ran:
        """Any worse exit status is an error: a rejected picture or a failed record is not what was to be timed."""
        peak = self.scratch / "peak"
        # A child of this process would report this process's memory as its own least peak.
        timed = [*self.on_cores(cores), "time", "--quiet", "--format=%M", f"--output={peak}", *command]
        began = time.perf_counter()
        done = subprocess.run(
            timed, cwd=self.scratch, env=self.environment, capture_output=True, text=True, check=False
        )
        seconds = time.perf_counter() - began
        if not 0 <= done.returncode <= worst_status:
            said = done.stdout[-1000:] + done.stderr[-1000:]
            raise BenchError(f"{' '.join(map(str, command))} ended with {done.returncode}:\n{said}")
        return Ran(done.stdout, done.stderr, seconds, int(peak.read_text()) * 1024 / 1e6)

    def limbus(self, line: str, cores: int = 2) -> Ran:
        return self.run(self.program("limbus"), *line.split(), cores=cores)

    def divan(self, target: str, *filters: str, cores: int) -> dict[str, float]:
        return divan_medians(self.run(self.program(target), "--bench", *filters, cores=cores).stdout)

    def peer(self, name: str) -> float:
        return float(self.run(sys.executable, "-B", ROOT / "bench/peers.py", self.scratch, name, cores=1).stdout)

    def lay_out_real_photos(self) -> None:
        """Into the folder `real`, where there are any."""
        photos = sorted(SHARED.glob("portraits/london/*_03.jpg"))[:REAL_PHOTOS]
        if not photos:
            print(f"{SHARED} is not there, so the rows on real pictures are left out", file=sys.stderr)
        for photo in photos:
            (self.scratch / "real").mkdir(exist_ok=True)
            shutil.copyfile(photo, self.scratch / "real" / photo.name)

    @property
    def has_real_pictures(self) -> bool:
        return (self.scratch / "real").exists()

    def copies(self, file: str, count: int) -> str:
        """The name of a new folder with that many links to a file."""
        source, folder = self.scratch / file, self.scratch / f"{Path(file).stem}-{count}"
        folder.mkdir()
        for number in range(count):
            copy = folder / f"{number}{source.suffix}"
            # File systems limit the links to one file.
            if number % 10_000 == 0:
                copy.write_bytes(source.read_bytes())
                source = copy
            else:
                copy.hardlink_to(source)
        return folder.name
