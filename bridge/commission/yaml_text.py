"""Writes YAML for people to edit, with one line for each point. Text is quoted so that it stays text."""

import json
import re
from collections.abc import Mapping
from typing import Any

import yaml

_TEXT_KEYS = ("name", "manufacturer", "product", "description", "unit", "states", "text", "characters", "port")
_PLAIN = re.compile(r"[^\W\d][\w ./()%°+-]*(?<! )|°\w*")
_NUMBER = re.compile(r"[+-]?\w[\w.+-]*", re.ASCII)
_RESOLVER = yaml.resolver.Resolver()


def text(value: str) -> str:
    """A string as a YAML scalar, in quotes if a parser could take it for anything else."""
    if _PLAIN.fullmatch(value) and _RESOLVER.resolve(yaml.ScalarNode, value, (True, False)).endswith(":str"):
        return value
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)


def flow(value: Any, is_text: bool = False) -> str:
    """A value in YAML's flow style, on one line. Unless `is_text`, numbers and fixed words get no quotes."""
    if isinstance(value, Mapping):
        pairs = (f"{flow(key)}: {flow(inner, is_text or key in _TEXT_KEYS)}" for key, inner in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(flow(item, is_text) for item in value) + "]"
    if not isinstance(value, str):
        return json.dumps(value)
    return value if not is_text and value != "null" and _NUMBER.fullmatch(value) else text(value)


def entry_line(name: str, value: Any, indent: int, width: int = 0) -> str:
    """The line `name: value`, with the name padded to `width`."""
    return f"{' ' * indent}{text(name) + ':':{width + 1}} {flow(value)}"


def document(tree: Mapping[str, Any], indent: int = 0) -> list[str]:
    """Sections as blocks, and the entries under `points` on one line each, aligned."""
    lines: list[str] = []
    for key, value in tree.items():
        if not isinstance(value, Mapping) or not value:
            lines.append(f"{' ' * indent}{flow(key)}: {flow(value, key in _TEXT_KEYS)}")
            continue
        lines += [""] * (not indent) + [f"{' ' * indent}{flow(key)}:"]
        if key == "points":
            width = min(max(map(len, value)), 32)
            lines += [entry_line(name, inner, indent + 2, width) for name, inner in value.items()]
        else:
            lines += document(value, indent + 2)
    return lines


def comment(remark: str) -> str:
    """A YAML comment that stays on one line."""
    return "# " + "".join(char if char.isprintable() else " " for char in remark)
