"""A simulated MB3 behind a real socket: getting it back after a killed run has moved it, and losing the connection."""

import signal
import socket
import struct
import threading
from contextlib import suppress
from types import SimpleNamespace

import pytest
import serial.rfc2217
from pymodbus.utilities import computeCRC

from bench import ROOT, Relay, ask

LINE_REGISTERS = bytes.fromhex("03 03E8 0003")
BAUD_RATES, PARITIES = [1200, 2400, 4800, 9600, 19200], "NOENOE"
HOME = (1, 9600, "E")
# With a deadline that a busy test machine can keep.
PATIENT = '<profile format="1" id="patient" extends="mb3"><timing response="1s"/></profile>'


def with_crc(frame):
    return frame + struct.pack(">H", computeCRC(frame))


class Line:
    """Passes a frame on only if its unit, baud rate and parity are the breaker's, which a pty could not tell.
    The client that first moves the breaker hears nothing from then on."""

    def __init__(self, breaker):
        self.breaker, self.place, self.has_moved = breaker, HOME, threading.Event()
        self.port = serial.serial_for_url("loop://")
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.is_cut = False
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            with self.listener.accept()[0] as client, suppress(ConnectionError):
                self.serve(client)

    def serve(self, client):
        telnet, frame = serial.rfc2217.PortManager(self.port, SimpleNamespace(write=client.sendall)), b""
        while data := client.recv(300):
            frame += b"".join(telnet.filter(data))
            if len(frame) >= 8 and frame == with_crc(frame[:-2]):
                client.sendall(b"".join(telnet.escape(self.answer(frame[0], frame[1:-2]))))
                frame = b""

    def answer(self, unit, pdu):
        if self.is_cut or (unit, self.port.baudrate, self.port.parity) != self.place:
            return b""
        reply = ask(self.breaker, pdu, unit)
        shown = max((ask(self.breaker, LINE_REGISTERS, candidate) for candidate in (1, 247)), key=len)
        address, baud, parity = struct.unpack(">3H", shown[2:])
        self.place = (address, BAUD_RATES[baud], PARITIES[parity])
        if self.place != HOME and not self.has_moved.is_set():
            self.is_cut = True
            self.has_moved.set()
        return with_crc(bytes([unit]) + reply)


@pytest.mark.parametrize("case, place", [("address", (247, 9600, "E")), ("baud-rate", (1, 1200, "E")), ("format", (1, 9600, "N"))])
def test_restore_brings_back_a_breaker_that_a_killed_run_had_moved(bench, case, place):
    line = Line(bench.sim_tcp(profile="mb3")[1])
    before = ask(line.breaker, LINE_REGISTERS)
    target = ["--profile", bench.write("patient.xml", PATIENT), "--rfc2217", line.address]
    run = bench.run(*target, "--allow", "write,erase,operate", "--filter", f"mb3/settings/{case}-changes")
    assert line.has_moved.wait(120), run.text
    run.process.kill()
    assert run.status == -signal.SIGKILL and line.place == place
    line.is_cut = False

    restore = bench.mbconform("restore", *target)
    assert restore.status == 0, restore.text
    assert line.place == HOME and ask(line.breaker, LINE_REGISTERS) == before and bench.journals() == []


class ClosingRelay(Relay):
    """Closes the connection instead of answering function 06."""

    def serve(self, client):
        with client, client.makefile("rb") as requests:
            while len(header := requests.read(7)) == 7 and (pdu := requests.read(header[5] - 1))[0] != 6:
                reply = ask(self.server, pdu, header[6])
                client.sendall(header[:4] + struct.pack(">H", len(reply) + 1) + header[6:] + reply)


def test_a_connection_closed_on_a_timed_write_is_not_blamed_on_the_deadline(bench):
    profiles = ROOT / "fixtures" / "profiles"
    on_any_link = (profiles / "mb3.xml").read_text().replace(' response-baud="9600"', "").replace('file="', f'file="{profiles}/')
    relay = ClosingRelay(bench.sim_tcp(profile="mb3")[1])
    run = bench.run("--profile", bench.write("any-link.xml", on_any_link), "--tcp", relay.address,
                    "--allow", "write,erase,operate", "--filter", "mb3/timing/fc06-deadline")
    [case] = run.results["cases"]
    assert (case["verdict"], case["attempts"][0]["broken"]["id"]) == ("fail", "keeps-connection")
