"""Starts mbconform and the servers that it is tried on, all on loopback or on ptys of their own."""

import itertools
import json
import os
import socket
import struct
import subprocess
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("MBCONFORM_BIN", ROOT / "build/release/bin"))
PLAIN = ROOT / "fixtures/peers/plain_server.xml"
SAMPLES = ROOT / "tests/samples/format-1"


def wait_until(condition, what):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def ask(address, pdu, unit=1):
    """One Modbus TCP transaction, made without mbconform."""
    host, port = address.split(":")
    with socket.create_connection((host, int(port)), timeout=30) as client, client.makefile("rb") as replies:
        client.sendall(struct.pack(">HHHB", 1, 0, len(pdu) + 1, unit) + pdu)
        return replies.read(struct.unpack(">HHHB", replies.read(7))[2] - 1)


class Relay:
    """Passes Modbus TCP on and keeps the requests. It can hold back one reply, which stops a run at a known point."""

    def __init__(self, server):
        self.server, self.requests = server, []
        self.holds, self.is_holding = None, threading.Event()
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            threading.Thread(target=self.serve, args=[self.listener.accept()[0]], daemon=True).start()

    def serve(self, client):
        with client, client.makefile("rb") as requests:
            while len(header := requests.read(7)) == 7:
                pdu = requests.read(struct.unpack(">H", header[4:6])[0] - 1)
                self.requests.append(pdu)
                reply = ask(self.server, pdu, header[6])
                if self.holds and self.holds(pdu):
                    self.holds = None
                    self.is_holding.set()
                else:
                    client.sendall(header[:4] + struct.pack(">H", len(reply) + 1) + header[6:] + reply)


class Run:
    """One mbconform process."""

    def __init__(self, process, log, out):
        self.process, self.log, self.out = process, log, out

    @property
    def status(self):
        return self.process.wait(800)

    @property
    def text(self):
        self.process.wait(800)
        return self.log.read_text()

    @property
    def results(self):
        assert self.status in (0, 1, 3), self.text
        return json.loads((self.out / "results.json").read_text())

    @property
    def verdicts(self):
        return {case["id"]: case["verdict"] for case in self.results["cases"]}

    def having(self, *verdicts):
        return {name for name, verdict in self.verdicts.items() if verdict in verdicts}

    def await_output(self, text):
        wait_until(lambda: text in self.log.read_text() or self.process.poll() is not None, text)
        assert text in self.log.read_text()


class Bench:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self.numbers = itertools.count()
        self.environment = {**os.environ, "XDG_STATE_HOME": str(folder / "state")}

    def close(self):
        for process in reversed(self.processes):
            process.kill()
            process.wait()

    def fresh(self, name):
        return self.folder / f"{name}{next(self.numbers)}"

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def journals(self):
        return list(self.folder.glob("state/mbconform/*.xml"))

    def spawn(self, *command, out=None, **options):
        log = self.fresh("log")
        with log.open("w") as sink:
            options = {"stdin": subprocess.DEVNULL, "stdout": sink, "stderr": sink, **options}
            self.processes.append(subprocess.Popen(map(str, command), cwd=self.folder, env=self.environment, **options))
        return Run(self.processes[-1], log, out)

    def mbconform(self, *arguments, **options):
        return self.spawn(BIN / "mbconform", *arguments, **options)

    def run(self, *arguments, program="mbconform", **options):
        out = self.fresh("out")
        return self.spawn(BIN / program, "run", *arguments, "--out", out, out=out, **options)

    def serve(self, *command):
        """Returns the server and the address or path that it announced."""
        server = self.spawn(*command)
        server.await_output("ready ")
        wait_until(lambda: server.log.read_text().endswith("\n"), "the end of the ready line")
        return server, server.log.read_text().split("ready ")[1].split()[0]

    def sim_tcp(self, *options, profile=PLAIN, port=0):
        return self.serve(BIN / "mbconform", "sim", "--profile", profile, "--listen", port, *options)

    def sim_pty(self, *options, profile=PLAIN):
        return self.serve(BIN / "mbconform", "sim", "--profile", profile, "--pty", self.fresh("tty"), *options)

    def pty_pair(self):
        ends = self.fresh("tty"), self.fresh("tty")
        self.spawn("socat", *(f"pty,raw,echo=0,link={end}" for end in ends))
        wait_until(lambda: all(end.exists() for end in ends), "socat")
        return ends
