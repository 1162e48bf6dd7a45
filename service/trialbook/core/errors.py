"""The errors that users see, from the API, the pages and the command line.

There are three kinds. After a `Refusal` the request must change, after an `Outage` the same request will
do later, and `Damage` needs an administrator. Callers tell them apart by type; `api/errors.py` gives each a status.
"""

from collections.abc import Mapping, Sequence
from typing import Self

from trialbook.language import Text


class Problem(Exception):
    """A stable code, and a message that says what was wrong and what to do. Raise one of its kinds.

    `index` is the position of the event in its request, `field` the field at fault. `errors`
    holds every single problem where several were found at once, and `where` any further
    coordinates, such as a sheet, row and column. `wait_seconds` is when another try makes sense.
    """

    def __init__(
        self,
        code: str,
        message: Text,
        *,
        field: str | None = None,
        index: int | None = None,
        where: Mapping[str, str | int | None] | None = None,
        errors: Sequence["Problem"] = (),
        wait_seconds: int | None = None,
    ) -> None:
        super().__init__()
        self.code = code
        self.message = message
        self.field = field
        self.index = index
        self.where = dict(where or {})
        self.errors = list(errors)
        self.wait_seconds = wait_seconds

    def __str__(self) -> str:
        return self.message.en

    def __reduce__(self) -> tuple[object, ...]:
        """For pickling, which would otherwise call the constructor with no arguments."""
        return _blank, (type(self),), vars(self)

    def at(self, index: int) -> Self:
        """This problem, marked as being about the event at `index` of its request."""
        self.index = index
        for each in self.errors:
            each.index = index
        return self


def _blank(kind: type[Problem]) -> Problem:
    return kind.__new__(kind)


class Refusal(Problem):
    """The input is not valid, and nothing was stored. The kinds below say more."""


class CutShort(Refusal):
    """The request did not arrive whole."""


class NotSignedIn(Refusal):
    """It is not known who is asking."""


class BadToken(NotSignedIn):
    """The token is unknown or revoked."""


class Forbidden(Refusal):
    """The caller may not do this."""


class NotFound(Refusal):
    """There is no such thing, or the caller may not see it."""


class WrongMethod(Refusal):
    """The address exists, but not for this."""


class Conflict(Refusal):
    """It conflicts with what is recorded."""


class Closed(Conflict):
    """The trial or inspection takes no more records."""


class VersionConflict(Conflict):
    """The log has moved on from the version that the caller expected."""


class ChangedSince(Conflict):
    """Something that the request bears on has changed since its sender looked."""


class UnknownMachine(Refusal):
    """A record names a machine that the trial does not have."""


class UnknownFault(Refusal):
    """A record names a fault that the trial does not have."""


class TooLarge(Refusal):
    """The input is past a limit of size."""


class TooFrequent(Refusal):
    """The caller is past a limit of rate."""


class Outage(Problem):
    """The database, or another server, is away, busy or full."""


class DatabaseAway(Outage):
    """The database does not answer."""


class Damage(Problem):
    """What is stored cannot be read, or no longer matches its hashes."""


class Bug(Problem):
    """The service itself failed."""


def drop_frames(error: BaseException | None) -> None:
    """Call it where an error has been dealt with. It also drops those of the errors that led to it.

    An error that a future or a local variable holds is in a cycle with its frames. They would keep a request's
    body, or a stream's whole state, until the next full garbage collection, and the server makes those rare.
    """
    while error and error.__traceback__:
        error.__traceback__ = None
        error = error.__cause__ or error.__context__
