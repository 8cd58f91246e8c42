"""The exceptions and the warning that geoquake raises."""

__all__ = ["GeoquakeError", "GeoquakeWarning", "InputError", "OutputError"]


class GeoquakeError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(GeoquakeError, ValueError):
    """Data or settings cannot be used. ``problems`` holds one message per fault."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class OutputError(GeoquakeError):
    """A result could not be written. Whatever was at that path before is still whole."""


class GeoquakeWarning(UserWarning):
    """A result was computed, but something about it needs the user's attention."""
