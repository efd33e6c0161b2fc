"""Compares the types in two rustdoc JSON files of one crate, which cargo-semver-checks does not.

Usage: signatures.py RELEASED.json TODAY.json. Exits with 1 if an argument, result, field or constant changed its type.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Item = dict[str, Any]

# A module's path, an argument's name and a value are no part of a type.
INCIDENTAL = {"id", "const", "value", "default", "has_body", "header"}


def shape(node: object) -> object:
    """A type as text that is the same in every build.

    >>> shape({"inputs": [["size", {"resolved_path": {"path": "crate::mode::Mode", "id": 7, "args": None}}]]})
    {'inputs': [{'resolved_path': {'path': 'Mode'}}]}
    """
    if isinstance(node, list):
        is_argument = len(node) == 2 and isinstance(node[0], str)
        return shape(node[1]) if is_argument else [shape(part) for part in node]
    if isinstance(node, dict):
        parts = ((key, part) for key, part in node.items() if part and key not in INCIDENTAL)
        return {key: part.split("::")[-1] if key == "path" else shape(part) for key, part in parts}
    return node


class Crate:
    def __init__(self, file: Path) -> None:
        described = json.loads(file.read_text(encoding="utf-8"))
        self.index: dict[str, Item] = described["index"]
        self.root = self.index[str(described["root"])]

    def items(self, ids: list[int | None], all_public: bool = False) -> Iterator[Item]:
        found = (self.index.get(str(number)) for number in ids)
        return (item for item in found if item and (all_public or item["visibility"] == "public"))

    def types(self, item: Item, path: str) -> Iterator[tuple[str, object]]:
        """Each typed thing that a user reaches through `item`, with its public path."""
        [(kind, inner)] = item["inner"].items()
        if kind in {"function", "struct_field", "constant", "static", "assoc_const", "type_alias"}:
            yield path, shape(inner)
        for member in self.members(kind, inner):
            if use := member["inner"].get("use"):
                for target in self.items([use["id"]], all_public=True):
                    yield from self.types(target, path if use["is_glob"] else f"{path}::{use['name']}")
            else:
                separator = "." if "struct_field" in member["inner"] else "::"
                yield from self.types(member, f"{path}{separator}{member['name']}")

    def members(self, kind: str, inner: Item) -> Iterator[Item]:
        if kind in {"module", "trait", "enum"}:
            yield from self.items(inner.get("items") or inner.get("variants", []), all_public=kind != "module")
        if kind in {"struct", "variant"} and isinstance(inner["kind"], dict):
            [fields] = inner["kind"].values()
            yield from self.items(fields["fields"] if isinstance(fields, dict) else fields, kind == "variant")
        if kind in {"struct", "enum"}:
            for block in self.items(inner["impls"], all_public=True):
                if block["inner"]["impl"]["trait"] is None:
                    yield from self.items(block["inner"]["impl"]["items"])


def main() -> int:
    released, today = (Crate(Path(file)) for file in sys.argv[1:])
    before, now = (list(crate.types(crate.root, crate.root["name"])) for crate in (released, today))
    changed = [(path, types) for path, types in before if (path, types) not in now]
    for path, types in changed:
        print(f"{path} is gone or has changed\n  from {types}\n  to {dict(now).get(path)}", file=sys.stderr)
    print(f"{len(before) - len(changed)} of {len(before)} signatures of {released.root['name']} are kept")
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())
