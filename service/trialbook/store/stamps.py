"""Stamps: small values that change whenever something that an answer is made from changes.

Each is read by an index or from a small table. `key` is the name of a stream, and `number` one of its versions.
"""

from hashlib import blake2b
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, Text, bindparam, cast, func, literal, select

from trialbook.store.notes import NoteRow
from trialbook.store.notify_tables import DeliveryRow, SubscriptionRow, SummaryRow
from trialbook.store.phones import PhoneRow
from trialbook.store.photos import PhotoRow
from trialbook.store.shared_reads import RowQuery
from trialbook.store.tables import EventRow, StreamRow, table

Stamp = ColumnElement[Any]

_streams, _events = table(StreamRow), table(EventRow)
_summaries, _phones, _photos, _notes = table(SummaryRow), table(PhoneRow), table(PhotoRow), table(NoteRow)
_deliveries, _subscriptions = table(DeliveryRow), table(SubscriptionRow)
_KEY = bindparam("key", type_=Text)


def _note(name: str) -> Stamp:
    return select(_notes.c.value).where(_notes.c.name == literal(name)).scalar_subquery()


def _joined(values: Select[Any]) -> Stamp:
    rows = values.subquery()
    return select(func.aggregate_strings(rows.c[0], literal(" "))).scalar_subquery()  # type: ignore[arg-type]


# A head is a hash, so a version that comes twice after a restore is not taken for the same.
_heads = select(_streams.c.head)
# This moves when stored figures are mended.
_mended = func.coalesce(_note("figures mended"), literal(""))
_own_summaries = _summaries.c.stream == _KEY
_last_week = select(func.max(_summaries.c.week)).where(_own_summaries).correlate(None).scalar_subquery()

LOG: Stamp = _heads.where(_streams.c.stream == _KEY).scalar_subquery() + _mended
LOG_AT_VERSION: Stamp = (
    select(_events.c.hash)
    .where(_events.c.stream == _KEY, _events.c.sequence == bindparam("number"))
    .scalar_subquery()
)
ALL_LOGS = _joined(_heads.order_by(_streams.c.stream)) + _mended
LAST_SUMMARY: Stamp = (
    select(_summaries.c.body).where(_own_summaries, _summaries.c.week == _last_week).scalar_subquery()
)
PHONES = _joined(
    select(_phones.c.held)
    .where(_phones.c.trial == func.substr(_KEY, len("trial/") + 1))
    .order_by(_phones.c.phone)
)
PHOTOS: Stamp = select(func.count()).where(_photos.c.stream == _KEY).scalar_subquery()
STATION = _note("station")
DELIVERIES = _joined(
    select((_deliveries.c.state + cast(func.count(), Text)).label("counted"))
    .join_from(_deliveries, _subscriptions, _subscriptions.c.id == _deliveries.c.subscription)
    .group_by(_deliveries.c.state)
    .order_by(_deliveries.c.state)
)


def query(*stamps: Stamp) -> RowQuery[bytes]:
    """Reads them all at once, as one hash."""
    return RowQuery(select(*stamps), _digest)


def _digest(row: Row[*tuple[Any, ...]]) -> bytes:
    return blake2b("\x00".join(map(str, row)).encode(), digest_size=16).digest()
