"""Errors whose message is meant for the user, and is shown without a traceback."""


class H2MAError(Exception):
    """Something the user can act on."""


class InputError(H2MAError, ValueError):
    """A setting, a problem definition or a file is wrong."""
