"""Runs the benchmarks and prints their table in Markdown.

Exit status: 0 every target is met, 1 one is missed, 2 something could not be measured.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from figures import BENCHMARKS, GROUPS
from rig import ROOT, BenchError, Rig, build


def machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    rust = subprocess.run(["rustc", "--version"], check=True, stdout=subprocess.PIPE, text=True).stdout.split()[1]
    return f"{processor[1] if processor else os.uname().machine}, {len(os.sched_getaffinity(0))} cores, Rust {rust}"


def main() -> int:
    names = [group.__name__ for group in GROUPS]
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"only these of: {', '.join(names)}")
    parser.add_argument("--profile", default="release", help="Cargo's profile; `dev` only tries the benchmarks out")
    parser.add_argument("--headless", action="store_true", help="build without the window, and leave out its group")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(names):
        parser.error(f"unknown group {unknown.pop()}; the groups are {', '.join(names)}")
    wanted = set(arguments.groups or names) - ({"window"} if arguments.headless else set())

    features = ["--no-default-features"] if arguments.headless else []
    programs = build(arguments.profile, features, {name for group in wanted for name in BENCHMARKS.get(group, [group])})
    status, lines = 0, ["| Measure | Cores | Result | Target | Met |", "|---|---|---|---|---|"]
    # Beside the build, because /tmp may be held in memory.
    with tempfile.TemporaryDirectory(prefix="bench-", dir=programs["limbus"].parent) as scratch:
        rig = Rig(programs, Path(scratch))
        rig.run(programs["bench-frames"], scratch, cores=2)
        rig.lay_out_real_photos()
        for group in (group for group in GROUPS if group.__name__ in wanted):
            began = time.monotonic()
            try:
                for row in group(rig):
                    met = {None: "", True: "yes", False: "**no**"}[row.is_met]
                    lines.append(f"| {row.measure} | {row.cores} | {row.result} | {row.target} | {met} |")
                    status = max(status, int(row.is_met is False))
            except (BenchError, KeyError, OSError, subprocess.SubprocessError) as error:
                print(f"{group.__name__} could not be measured: {error!r}".replace("\\n", "\n"), file=sys.stderr)
                lines.append(f"| The rest of `{group.__name__}` | | not measured | | **no** |")
                status = 2
            print(f"{group.__name__}: {time.monotonic() - began:.0f} s", file=sys.stderr)
    print(*lines, "", f"Medians; {machine()}, {arguments.profile} build.", sep="\n")
    return status


if __name__ == "__main__":
    os.chdir(ROOT)
    try:
        sys.exit(main())
    except (BenchError, subprocess.CalledProcessError) as failure:
        print(f"bench/run: {failure}", file=sys.stderr)
        sys.exit(2)
