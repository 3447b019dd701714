"""Errors whose message is meant for the user, and is shown without a traceback."""


class H2MAError(Exception):
    """Something the user can act on."""


class InputError(H2MAError, ValueError):
    """A setting, a problem definition or a file is wrong."""


def quoted(value: object, longest: int = 60) -> str:
    """A user's value, short and on one line, for use inside a message."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "...")
