"""Failures that a person can mend. The command line prints them without a traceback."""


class MistakeError(Exception):
    """A wrong call or a wrong file: status 2."""


class StartError(Exception):
    """A port, an address or a folder that cannot be used: status 1."""
