"""What the options of the commissioning commands share."""

import re

import click

from bridge.schema.problems import quoted


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def runs(text: str, lowest: int, highest: int) -> tuple[range, ...]:
    """From `1-20,35`."""
    found = []
    for part in text.replace(" ", "").replace("–", "-").split(","):
        ends = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        if not ends:
            raise click.BadParameter(f"write numbers and runs of them, such as 1-20,35, not {quoted(text)}")
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if not lowest <= first <= last <= highest:
            raise click.BadParameter(f"{part} must go from low to high, within {lowest} to {highest}")
        found.append(range(first, last + 1))
    return tuple(found)
