import asyncio
from unittest.mock import Mock, call

from trialbook.api.connections import JoiningTransport

HEAD = b"HTTP/1.1 200 OK\r\n\r\n"


def calls_after(*steps):
    """What reaches the socket. A step is bytes to write, "close", or "wait" for a turn of the loop."""
    socket = Mock(is_closing=lambda: call.close() in socket.mock_calls)

    async def run():
        transport = JoiningTransport(socket)
        for step in steps:
            if step == "wait":
                await asyncio.sleep(0)
            elif step == "close":
                transport.close()
            else:
                transport.write(step)

    asyncio.run(run())
    return socket.mock_calls


def test_a_head_goes_with_its_body():
    assert calls_after(HEAD, b"{}", "wait", HEAD, b"[]") == [
        call.write(HEAD + b"{}"),
        call.write(HEAD + b"[]"),
    ]


def test_a_head_that_nothing_follows_is_sent_by_itself():
    assert calls_after(HEAD, "wait", b"late") == [call.write(HEAD), call.write(b"late")]
    assert calls_after(HEAD, "close", "wait") == [call.write(HEAD), call.close()]


def test_a_long_body_is_not_copied_and_one_that_looks_like_a_head_keeps_its_place():
    long = bytes(100_000)
    assert calls_after(HEAD, long) == [call.write(HEAD), call.write(long)]
    sent = calls_after(HEAD, b"a", HEAD + b"b", b"c", "wait")
    assert b"".join(each.args[0] for each in sent) == HEAD + b"a" + HEAD + b"bc"
