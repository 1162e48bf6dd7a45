"""Who is asking, and what their role lets them do."""

from dataclasses import dataclass
from typing import Literal, get_args

from trialbook.core.errors import Forbidden
from trialbook.language import Text, verbatim

Role = Literal["viewer", "witness", "operator", "engineer", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
_RANKS = {role: rank for rank, role in enumerate(ROLES)}
ROLE_NAMES: dict[Role, Text] = {
    "viewer": Text("viewer"),
    "witness": Text("witness"),
    "operator": Text("operator"),
    "engineer": Text("engineer"),
    "admin": Text("admin"),
}


@dataclass(frozen=True, slots=True)
class Caller:
    """The holder of a token. `trials` is None where the token is not limited to some trials."""

    token_id: str
    name: str
    role: Role
    trials: frozenset[str] | None = None

    def has(self, role: Role) -> bool:
        return _RANKS[self.role] >= _RANKS[role]

    def require(self, role: Role) -> None:
        if not self.has(role):
            message = Text(
                "This needs the {needed} role, and your token has {held}. Ask an admin for another token."
            )
            filled = message.fill(needed=ROLE_NAMES[role], held=ROLE_NAMES[self.role])
            raise Forbidden("role_too_low", filled)

    def sees(self, trial: str) -> bool:
        return self.trials is None or trial in self.trials


def entered_by(sender: str, maker: str | None) -> Text:
    """A phone may send an entry under the sign-in of the next driver."""
    if maker in (None, sender):
        return verbatim(sender)
    return Text("{maker}, sent by {sender}").fill(maker=maker, sender=sender)


# Whoever can open the database from the command line can do anything to it already.
COMMAND_LINE = Caller("command-line", "command line", "admin")
