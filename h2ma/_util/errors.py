"""Errors whose message is meant for the user, and is shown without a traceback."""


class H2MAError(Exception):
    """The base of this package's errors, each of which names something that the user can fix.

    One that ends a run early has the `Result` so far as `.result`.

    Examples:
        >>> import h2ma
        >>> try:
        ...     h2ma.minimize(h2ma.zdt(1), budget=0)
        ... except h2ma.H2MAError as error:
        ...     print(error)
        budget must be a whole number of at least 1, not '0'.
    """


class InputError(H2MAError, ValueError):
    """A setting, a problem definition or a file is wrong. It is also a `ValueError`.

    Examples:
        >>> import h2ma
        >>> h2ma.H2MA(gradient="exact")
        Traceback (most recent call last):
        h2ma._util.errors.InputError: gradient must be numeric or analytic, not 'exact'.
    """


class H2MAWarning(UserWarning):
    """A run ended, but its result is probably not what the user wanted.

    `Result.warnings` keeps the text, even where the warning itself is filtered out.

    Examples:
        >>> import warnings, h2ma
        >>> with warnings.catch_warnings(action="ignore", category=h2ma.H2MAWarning):
        ...     result = h2ma.minimize(h2ma.zdt(1), budget=10)
        >>> print(result.warnings[0])
        There is no solution, because the run ended after 10 evaluations, before it had found one.
    """
