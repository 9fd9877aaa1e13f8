"""`python -m bridge` is the `fieldbridge` command."""

from bridge.cli import main

main()
