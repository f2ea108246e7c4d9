"""TCP peers that never let up, or never listen, on real sockets."""

import socket
import threading
from contextlib import suppress

import pytest

from bench import PLAIN, ask


def never_reads(_client):
    threading.Event().wait()


def floods(client):
    while True:
        client.sendall(bytes(65536))


@pytest.mark.parametrize("misbehave", [never_reads, floods])
def test_a_peer_that_breaks_in_mid_run_fails_a_case_and_ends_the_run(bench, misbehave):
    device, honest_replies = bench.sim_tcp()[1], list(range(8))
    listener = socket.create_server(("127.0.0.1", 0))

    def serve(client):
        with client, suppress(OSError):
            while honest_replies and (request := client.recv(300)):
                honest_replies.pop()
                reply = ask(device, request[7:])
                client.sendall(request[:4] + (len(reply) + 1).to_bytes(2, "big") + request[6:7] + reply)
            misbehave(client)

    def accept():
        while True:
            threading.Thread(target=serve, args=[listener.accept()[0]], daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    run = bench.run("--profile", PLAIN, "--tcp", f"127.0.0.1:{listener.getsockname()[1]}", "--filter", "*/data/*")
    assert run.status == 1, run.text
    assert len(run.having("fail")) == 1 and "did not answer again" in run.text
    assert sum(file.stat().st_size for file in run.out.rglob("*")) < 50_000_000
