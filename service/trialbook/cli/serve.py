"""`trialbook serve` and `trialbook demo`."""

import os
import signal
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from trialbook.cli.terminal import local_service, say
from trialbook.cli.upgrading import finish_upgrade
from trialbook.language import Text

# How long requests that are under way get to finish after SIGTERM.
DRAIN_SECONDS = 25


def _address(command: Callable[..., Any]) -> Callable[..., Any]:
    host = click.option("--host", default="127.0.0.1", help="0.0.0.0 lets phones on the network connect.")
    return host(
        click.option("--port", default=8000, type=click.IntRange(0, 65535), help="0 takes a free one.")(
            command
        )
    )


@click.command()
@_address
@click.option("--workers", default=1, type=click.IntRange(1, 256), help="Processes.")
def serve(host: str, port: int, workers: int) -> None:
    """Migrate the database, then serve the API and the pages."""
    port = _free_port(host, port)
    with local_service(create=True) as service:
        finish_upgrade(service)
        first = service.tokens.issue_first()
    place = Text("The database is {name}").fill(name=service.database.name)
    if service.is_new:
        place = Text(
            "A new, empty database was made: {name} (if you expected records, check the folder, or use trialbook restore)"
        ).fill(name=service.database.name)
    _run(host, port, workers, place, first.token if first else None, Text("shown only this once"))


@click.command()
@_address
def demo(host: str, port: int) -> None:
    """Serve made-up trials from a throwaway database."""
    from trialbook.demo.fill import fill
    from trialbook.logbook.tokens import NewToken

    port = _free_port(host, port)
    with tempfile.TemporaryDirectory(prefix="trialbook-demo-", ignore_cleanup_errors=True) as folder:
        os.environ["TRIALBOOK_DATABASE_URL"] = f"sqlite:///{Path(folder) / 'demo.db'}"
        os.environ["TRIALBOOK_BACKUP_DIR"] = "off"
        with local_service(create=True) as service:
            fill(service)
            token = service.tokens.issue(NewToken(name="demo", role="admin", trials=None)).token
        note = Text("All data in this demo is made up, and is gone when it stops.")
        _run(host, port, 1, note, token, Text("for this demo"))


def _free_port(host: str, port: int) -> int:
    """Tried first, so that a start that cannot succeed does not use up the one showing of the admin token."""
    try:
        with socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise click.ClickException(
            say(
                Text("Cannot listen on {host}:{port} ({cause}). Choose another --port or --host.").fill(
                    host=host, port=port, cause=error.strerror
                )
            )
        ) from error


def _run(host: str, port: int, workers: int, note: Text, token: str | None, token_note: Text) -> None:
    import uvicorn

    from trialbook.core.logs import log_as_json
    from trialbook.settings import Settings

    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = f"http://[{shown}]:{port}" if ":" in shown else f"http://{shown}:{port}"
    click.echo(
        say(Text("Trialbook is at {address} (API: {address}/docs). {note}").fill(address=address, note=note))
    )
    if token:
        click.echo(say(Text("Admin token ({note}): {token}").fill(note=token_note, token=token)))
        click.echo(say(Text("Sign in: {link}").fill(link=f"{address}/sign-in#token={quote(token)}")))
    log_as_json(Settings.read(os.environ).log_level)
    # Having drained, uvicorn raises the signal again. End in order then, with the folders cleaned up.
    signal.signal(signal.SIGTERM, lambda *_: click.get_current_context().exit())
    uvicorn.run(
        "trialbook.server:worker_of_serve",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        lifespan="on",
        timeout_graceful_shutdown=DRAIN_SECONDS,
        timeout_worker_healthcheck=30,
    )
