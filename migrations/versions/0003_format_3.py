"""Storage format 3."""

from contextlib import suppress

import orjson
import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    _figures()
    _report_files()


def _figures() -> None:
    """Some results were corrected. `upkeep/upgrade.py` computes the figures again, and compares the verdicts."""
    connection, note = op.get_bind(), {"name": "verdicts before the upgrade"}
    verdicts = dict.fromkeys(connection.scalars(sa.text("SELECT stream FROM streams ORDER BY stream")))
    for stream, version, card in connection.execute(sa.text("SELECT stream, version, card FROM projections")):
        with suppress(ValueError, LookupError, TypeError):  # one that was edited has no verdict to compare
            verdicts[stream] = [version, orjson.loads(card)["verdict"]]
    # What format 2 noted and nobody was told of yet, as on the way from format 1, is the verdict that users know.
    untold = orjson.loads(
        connection.scalar(sa.text("SELECT value FROM notes WHERE name = :name"), note) or "{}"
    )
    verdicts |= {stream: before for stream, before in untold.items() if before}
    connection.execute(sa.text("DELETE FROM notes WHERE name = :name"), note)
    connection.execute(
        sa.text("INSERT INTO notes (name, value) VALUES (:name, :value)"),
        {**note, "value": orjson.dumps(verdicts).decode()},
    )
    op.execute("DELETE FROM projections")


def _report_files() -> None:
    op.create_table(
        "report_files",
        sa.Column("stream", KEY, sa.ForeignKey("streams.stream"), primary_key=True),
        sa.Column("name", KEY, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
