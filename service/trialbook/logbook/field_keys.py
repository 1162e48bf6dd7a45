"""Field keys, with which a shared phone sends each driver's entries as that driver.

A browser has one sign-in cookie, so the field page keeps a key for everyone who has signed in on it. A key is that
person's sign-in secret, encrypted by the server. So nothing is stored, a backup alone makes no key, and revoking the
token ends it. Only the routes of the field log take one, with no more than an operator's rights.

A sealing key shows whose entries a phone's file holds (handover_file.py). It signs nobody in, and is never in a file.
"""

import hmac
from collections.abc import Sequence
from functools import cached_property
from hashlib import sha512
from typing import TYPE_CHECKING

import orjson

from trialbook.store import signing_key
from trialbook.store.database import Database

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.ciphers.aead import AESSIV

_PREFIX = "tf_"


def is_field_key(token: str) -> bool:
    return token.startswith(_PREFIX)


class FieldKeys:
    def __init__(self, database: Database) -> None:
        self._database = database

    @cached_property
    def _private_key(self) -> bytes:
        with self._database.reading() as connection:
            return signing_key.private_key(connection).encode()

    @cached_property
    def _cipher(self) -> "AESSIV":
        """AES-SIV (RFC 5297) needs no nonce, so one sign-in has the same key on every replica."""
        from cryptography.hazmat.primitives.ciphers.aead import AESSIV

        return AESSIV(sha512(b"field keys" + self._private_key).digest())

    def sealing_key(self, token_id: str, name: str, trials: Sequence[str] | None) -> str:
        """It depends only on these and on a key that every backup has, so it outlasts a restore and a new address."""
        return hmac.new(
            self._private_key, orjson.dumps(["sealing key", token_id, name, trials]), "sha256"
        ).hexdigest()

    def key_for(self, secret: str) -> str:
        return _PREFIX + self._cipher.encrypt(secret.encode(), None).hex()

    def secret_in(self, key: str) -> str | None:
        """None if this installation did not make the key."""
        from cryptography.exceptions import InvalidTag

        try:
            return self._cipher.decrypt(bytes.fromhex(key.removeprefix(_PREFIX)), None).decode()
        except (InvalidTag, ValueError):
            return None
