"""Rows as aligned text, and values as JSON."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime

import click


def printable(text: str) -> str:
    """What a device sent must not steer the terminal."""
    return text if text.isprintable() else "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def aligned(rows: Iterable[Sequence[object]]) -> list[str]:
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def print_table(rows: Iterable[Sequence[object]]) -> None:
    click.echo("\n".join(aligned(rows)))


def print_json(result: object) -> None:
    click.echo(json.dumps(result, indent=2, default=datetime.isoformat))
