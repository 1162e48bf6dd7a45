"""Logs as one JSON object a line, on standard error."""

import logging
import sys
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import UTC, datetime

import orjson

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

# These libraries log URLs, which for a chat bot are its secret, or chatter about routine work.
_QUIET = ("httpx", "httpcore", "alembic", "apscheduler", "asyncio")


def log_line(time: datetime, level: int, logger: str, message: str, fields: Mapping[str, object]) -> str:
    entry = {
        "time": time,
        "level": logging.getLevelName(level).lower(),
        "logger": logger,
        "message": message,
        "request_id": request_id.get(),
        **fields,
    }
    return orjson.dumps(entry, default=str, option=orjson.OPT_UTC_Z).decode()


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = dict(getattr(record, "fields", {}))
        if record.exc_info:
            fields["exception"] = self.formatException(record.exc_info)
        return log_line(datetime.now(UTC), record.levelno, record.name, record.getMessage(), fields)


def log_as_json(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for name in _QUIET:
        logging.getLogger(name).setLevel(logging.WARNING)
