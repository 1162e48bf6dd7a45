"""Stamps: small values that change whenever something that an answer is made from changes.

Each is read by an index or from a small table. `number` is a version of the stream that is asked about.
"""

from hashlib import blake2b
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, bindparam, cast, func, literal, select

from trialbook.store.notes import NoteRow
from trialbook.store.notify_tables import DeliveryRow, SubscriptionRow, SummaryRow
from trialbook.store.phones import PhoneRow
from trialbook.store.photos import PhotoRow
from trialbook.store.report_files import ReportFileRow
from trialbook.store.shared_reads import KEYS, RowQuery
from trialbook.store.tables import EventRow, StreamRow, table

Stamp = ColumnElement[Any]

_streams, _events = table(StreamRow), table(EventRow)
_summaries, _phones, _photos, _notes = table(SummaryRow), table(PhoneRow), table(PhotoRow), table(NoteRow)
_deliveries, _subscriptions = table(DeliveryRow), table(SubscriptionRow)
_asked = _streams.alias("asked")
_KEY = _asked.c.stream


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
_last_week = select(func.max(_summaries.c.week)).where(_own_summaries).correlate(_asked).scalar_subquery()

LOG: Stamp = _asked.c.head + _mended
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
    .correlate(_asked)
)
PHOTOS: Stamp = select(func.count()).where(_photos.c.stream == _KEY).scalar_subquery()
REPORT_FILES: Stamp = select(func.count()).where(table(ReportFileRow).c.stream == _KEY).scalar_subquery()
STATION = _note("station")
DELIVERIES = _joined(
    select((_deliveries.c.state + cast(func.count(), Text)).label("counted"))
    .join_from(_deliveries, _subscriptions, _subscriptions.c.id == _deliveries.c.subscription)
    .group_by(_deliveries.c.state)
    .order_by(_deliveries.c.state)
)


def of_streams(*stamps: Stamp) -> RowQuery[bytes]:
    """Reads them all at once, as one hash. The key is a stream's name."""
    return RowQuery(select(_KEY, *stamps).where(_KEY.in_(KEYS)), _digest)


def of_station(*stamps: Stamp) -> RowQuery[bytes]:
    """The same for stamps that are of no one stream. The key is empty."""
    return RowQuery(select(literal(""), *stamps), _digest)


def _digest(*values: object) -> bytes:
    return blake2b("\x00".join(map(str, values)).encode(), digest_size=16).digest()
