"""Signing receipts with the installation's key."""

import base64
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from trialbook.core.receipts import SignedReceipt, key_fingerprint, receipt_text
from trialbook.core.streams import State
from trialbook.logbook.book import Logbook
from trialbook.logbook.kinds import deviations_of
from trialbook.store import signing_key

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey

# Those of them that a stream's card has.
_HEADLINE = (
    "standard",
    "status",
    "verdict",
    "operating_hours",
    "faults",
    "mtbf_hours",
    "mtbf_lower_hours",
    "availability_pct",
    "parts_cost_rate_pct",
    "open_questions",
)


def headline(state: State) -> dict[str, str]:
    """The figures that a receipt signs. Ten digits, so that two machines' last bits do not differ."""
    card = state.project().card.model_dump()
    figures = {name: card[name] for name in _HEADLINE if name in card}
    for each in card.get("classes", ()):
        figures[f"nonconforming_{each['class']}"] = each["nonconforming"]
    figures["deviations"] = len(deviations_of(state))
    return {
        name: f"{value:.10g}" if isinstance(value, float) else "none" if value is None else str(value)
        for name, value in figures.items()
    }


class Signer:
    """Signatures are deterministic (RFC 6979), so a version has the same receipt on every replica."""

    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook

    @cached_property
    def _key(self) -> "EllipticCurvePrivateKey":
        from cryptography.hazmat.primitives import serialization
        from cryptography.hazmat.primitives.asymmetric import ec

        with self._logbook.database.reading() as connection:
            key = serialization.load_pem_private_key(signing_key.private_key(connection).encode(), None)
        assert isinstance(key, ec.EllipticCurvePrivateKey)
        return key

    @cached_property
    def public_key(self) -> str:
        from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

        return self._key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo).decode()

    @property
    def fingerprint(self) -> str:
        return key_fingerprint(self.public_key)

    def sign(self, state: State, more: Mapping[str, str] | None = None) -> SignedReceipt:
        """The receipt of a state of this installation's log. `more` are further lines."""
        from cryptography.hazmat.primitives import hashes
        from cryptography.hazmat.primitives.asymmetric import ec

        text = receipt_text(
            state.stream(state.id),
            state.version,
            state.head,
            state.recorded_at,
            {**headline(state), **(more or {})},
        )
        signature = self._key.sign(text.encode(), ec.ECDSA(hashes.SHA256(), deterministic_signing=True))
        return SignedReceipt(
            text=text, signature=base64.b64encode(signature).decode(), public_key=self.public_key
        )

    def receipt(self, kind: type[State], id: str, version: int | None = None) -> SignedReceipt:
        """Of a version, or of the last."""
        with self._logbook.reading(kind, id) as state:
            if version in (None, state.version):
                return self.sign(state)
        return self.sign(self._logbook.past(kind, id, version=version))
