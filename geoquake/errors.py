"""The exceptions and the warning that geoquake raises."""

__all__ = ["DownloadError", "GeoquakeError", "GeoquakeWarning", "InputError", "OutputError"]


class GeoquakeError(Exception):
    """Base of every error whose message is written for the user.

    Catch it to handle `InputError`, `OutputError` and `DownloadError` alike.
    """


class InputError(GeoquakeError, ValueError):
    """Data or settings cannot be used.

    Parameters
    ----------
    *problems
        One message per fault. The error's text has each on a line of its own.

    Attributes
    ----------
    problems : tuple of str
        Those messages.

    Examples
    --------
    >>> import geoquake as gq
    >>> try:
    ...     gq.geo.mesh.bounds(["53394611", "abc"])
    ... except gq.InputError as error:
    ...     print(error.problems)
    ('"abc" is not a mesh code (1 of 2 are not).',)
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class OutputError(GeoquakeError):
    """A result could not be written. Whatever was at that path before is still whole."""


class DownloadError(GeoquakeError):
    """Data could not be had from its publisher. The message has the address, the cause, and where to get it by hand."""


class GeoquakeWarning(UserWarning):
    """A result was computed, but something about it needs the user's attention.

    A single-step function issues it when it is given no `~geoquake.Ledger` to record its warnings in.
    """
