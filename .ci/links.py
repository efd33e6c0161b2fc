#!/usr/bin/env python3
"""Checks that the Markdown files' links and anchors lead somewhere, and that the pages which other files name exist."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

FENCED_CODE = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
INLINE_CODE = re.compile(r"`[^`\n]*`")
HEADING = re.compile(r"^#{1,6} +(.*)", re.MULTILINE)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)")
OUTSIDE = re.compile(r"[a-z]+:")
NAMED_PAGE = r"\bdocs/[a-z0-9-]+\.md"


def blank(pattern: re.Pattern[str], text: str) -> str:
    """Takes the matches out, and keeps the numbers of the lines."""
    return pattern.sub(lambda match: "\n" * match[0].count("\n"), text)


def anchors(text: str) -> set[str]:
    r"""The headings' anchors, as GitHub names them.

    >>> sorted(anchors("# `check --json`\n## A.1, again\n## A.1, again\n```\n# comment\n```"))
    ['a1-again', 'a1-again-1', 'check---json']
    """
    found: set[str] = set()
    for heading in HEADING.findall(blank(FENCED_CODE, text)):
        base = re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-")
        name, repeats = base, 0
        while name in found:
            repeats += 1
            name = f"{base}-{repeats}"
        found.add(name)
    return found


def links(text: str) -> Iterator[tuple[int, str]]:
    r"""The line and the target of each link or picture within the project.

    >>> list(links("```\n[a](no)\n```\n`[b](no)` [`c`](c.md#d) [e](https://example.org) ![f](f.png)"))
    [(4, 'c.md#d'), (4, 'f.png')]
    """
    for number, line in enumerate(blank(INLINE_CODE, blank(FENCED_CODE, text)).splitlines(), start=1):
        yield from ((number, target) for target in LINK.findall(line) if not OUTSIDE.match(target))


def git(*arguments: str) -> list[str]:
    return subprocess.run(["git", *arguments], stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()


def faults() -> Iterator[str]:
    # Git's list, so that a link to an ignored file fails here as it would in a fresh clone.
    files = {Path(name) for name in git("ls-files", "--cached", "--others", "--exclude-standard")}
    files = {file for file in files if file.exists()}
    known = files | {folder for file in files for folder in file.parents}
    pages = {file: file.read_text(encoding="utf-8") for file in sorted(files) if file.suffix == ".md"}

    for page, text in pages.items():
        for line, link in links(text):
            path, _, anchor = unquote(link).partition("#")
            target = Path(os.path.normpath(page.parent / path)) if path else page
            if target not in known:
                yield f"{page}:{line}: {link}: there is no such file"
            elif anchor and target in pages and anchor not in anchors(pages[target]):
                yield f"{page}:{line}: {link}: there is no such heading"

    for mention in git("grep", "-InoE", NAMED_PAGE, "--", ":!*.md"):
        if Path(mention.rpartition(":")[2]) not in pages:
            yield f"{mention}: there is no such page"


if __name__ == "__main__":
    os.chdir(Path(__file__).resolve().parent.parent)
    sys.exit("\n".join(faults()) or None)
