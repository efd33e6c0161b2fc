#!/usr/bin/env python3
"""Checks the license of every dependency, and writes the notices that go with the built program."""

import argparse
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

HOST = "host-tuple"
WINDOWS = "x86_64-pc-windows-gnu"

ALLOWED = {
    *("0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "IJG", "ISC", "MIT"),
    *("NCSA", "Unicode-3.0", "Unlicense", "Zlib"),
    # These two cover fonts.
    *("OFL-1.1", "Ubuntu-font-1.0"),
}

# A crate's own license says nothing of the C library in it, so each that declares `links` is looked at once and
# listed here. An empty text means that nothing of it ends up in the program.
NATIVE = {
    "charls-sys": "CharLS (BSD-3-Clause), linked statically.",
    "clang-sys": "",
    "libsqlite3-sys": "SQLite (public domain), linked statically.",
    "libusb1-sys": "The system's libusb (LGPL-2.1-or-later), linked dynamically. It is no part of the program.",
    "link-cplusplus": "The compiler's C++ library: on Linux the system's, linked dynamically, and on Windows GCC's "
    "(GPL-3.0 WITH GCC-exception-3.1, which sets no terms for the program), linked statically.",
    "openjpeg-sys": "OpenJPEG (BSD-2-Clause), linked statically.",
    "prettyplease": "",
    "rayon-core": "",
    "ring": "Cryptography from BoringSSL (Apache-2.0 AND ISC), linked statically.",
}

ACKNOWLEDGMENTS = {"IJG": "This software is based in part on the work of the Independent JPEG Group."}

LICENSE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
NOT_SHIPPED = {"assets", "benches", "examples", "libusb", "tests"}


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    license: str
    folder: Path
    authors: list[str]
    is_native: bool
    is_ours: bool

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

    def license_files(self) -> Iterator[Path]:
        for path in sorted(self.folder.rglob("*")):
            folders = path.relative_to(self.folder).parts[:-1]
            is_named = LICENSE_FILE.search(path.name) and path.suffix not in {".rs", ".py", ".toml"}
            is_font_license = "fonts" in folders and path.suffix == ".txt"
            is_license = is_named or is_font_license or "LICENSES" in folders
            if is_license and path.is_file() and NOT_SHIPPED.isdisjoint(folders):
                yield path


def is_allowed(expression: str) -> bool:
    """Whether an SPDX expression can be met with allowed licenses alone.

    >>> [is_allowed(e) for e in ("MIT/Apache-2.0", "GPL-2.0-only OR MIT", "Apache-2.0 WITH LLVM-exception")]
    [True, True, True]
    >>> [is_allowed(e) for e in ("", "GPL-3.0", "(MIT OR Zlib) AND GPL-3.0", "MIT AND (GPL-2.0 OR GPL-3.0)")]
    [False, False, False, False]
    >>> is_allowed("MIT OR Zlib AND GPL-3.0")
    True
    """
    if group := re.search(r"\(([^()]*)\)", expression):
        return is_allowed(expression.replace(group[0], "MIT" if is_allowed(group[1]) else "refused"))
    choices = re.split(r" OR |/", expression)
    return any(all(term.split(" WITH ")[0].strip() in ALLOWED for term in choice.split(" AND ")) for choice in choices)


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def crates_in_tree(target: str, *selection: str) -> list[Crate]:
    """`cargo metadata` describes the crates, but only `cargo tree` knows which of them a build takes."""
    cargo = os.environ.get("CARGO", "cargo")
    tree = output(cargo, "tree", "--locked", "--prefix=none", "--format={p}", f"--target={target}", *selection)
    used = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    metadata = output(
        cargo, "metadata", "--locked", "--format-version=1", "--all-features", f"--filter-platform={target}"
    )
    return [
        Crate(
            name=package["name"],
            version=package["version"],
            license=package["license"] or "",
            folder=Path(package["manifest_path"]).parent,
            authors=[re.sub(r"\s*<.*>", "", author) for author in package["authors"]],
            is_native=package["links"] is not None,
            is_ours=package["source"] is None,
        )
        for package in json.loads(metadata)["packages"]
        if (package["name"], package["version"]) in used
    ]


def faults(crates: list[Crate]) -> Iterator[str]:
    for crate in crates:
        if not is_allowed(crate.license):
            yield f"{crate}: the license '{crate.license}' is not among the allowed ones"
        if crate.is_native and crate.name not in NATIVE:
            yield f"{crate} links a native library: check its license and list it in NATIVE"


def notices(crates: list[Crate]) -> str:
    others = [crate for crate in crates if not crate.is_ours]
    lines = ["Third-party software in Limbus", "", "The face models are credited in NOTICE.", ""]
    lines += [text for name, text in ACKNOWLEDGMENTS.items() if any(name in crate.license for crate in others)]
    lines += ["", "C and C++ libraries", ""]
    lines += [f"  {crate}: {NATIVE[crate.name]}" for crate in others if NATIVE.get(crate.name)]
    lines += ["", "Rust crates. Where one has no text below, the standard text of its license applies.", ""]
    lines += [f"  {crate} ({crate.license}) {', '.join(crate.authors)}".rstrip() for crate in others]

    texts: dict[str, str] = {}
    holders: dict[str, list[str]] = defaultdict(list)
    for crate in crates:
        for path in crate.license_files():
            text = path.read_text(errors="replace").strip()
            words = " ".join(text.split())
            texts.setdefault(words, text)
            holders[words].append(f"{crate}: {path.relative_to(crate.folder)}")
    for words, text in texts.items():
        lines += ["", "=" * 80, *holders[words], "-" * 80, text]
    return "\n".join(lines) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", type=Path, metavar="FILE", help="write the notices of the program to this file")
    parser.add_argument("--headless", action="store_true", help="the program is the one without a window")
    parser.add_argument("--target", default=HOST, help="the system that the program is for [default: this one]")
    arguments = parser.parse_args()

    everything = {
        str(crate): crate
        for target in dict.fromkeys([HOST, WINDOWS, arguments.target])
        for crate in crates_in_tree(target, "--workspace", "--all-features", "--edges=normal,build,dev")
    }
    if found := list(faults(list(everything.values()))):
        print(*found, sep="\n", file=sys.stderr)
        return 1
    print(f"The licenses of {len(everything)} crates are allowed.")
    if arguments.write:
        features = "--no-default-features" if arguments.headless else "--all-features"
        shipped = crates_in_tree(arguments.target, "--package=limbus", features, "--edges=normal,no-proc-macro")
        arguments.write.write_text(notices(shipped), encoding="utf-8")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"{sys.argv[0]}: {error}", file=sys.stderr)
        sys.exit(2)
