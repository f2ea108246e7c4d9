"""trace.pcapng, as tshark reads it with no preferences."""

import struct
import subprocess

from evidence import CASE, SIM, bundle_of

FIELDS = ["frame.comment", "frame.protocols", "frame.time_epoch", "ip.src", "modbus.func_code", "modbus.exception_code", "udp.payload", "tcp.payload",
          "_ws.malformed", "tcp.analysis.flags"]


def packets(bench, out):
    command = ["tshark", "-n", "-r", out / "trace.pcapng", "-T", "fields", *(f"-e{field}" for field in FIELDS)]
    text = subprocess.run(command, env={"HOME": bench.folder, "PATH": bench.environment["PATH"]}, check=True, capture_output=True, text=True).stdout
    return [dict(zip(FIELDS, line.split("\t"), strict=True)) for line in text.splitlines()]


def traffic(run, kind):
    return {case["id"]: "".join(event["bytes"] for attempt in case["attempts"] for event in attempt["traffic"] if event["kind"] == kind).replace(" ", "").lower()
            for case in run.results["cases"]}


def check_common(bench, run, payload_of):
    found = packets(bench, bundle_of(run))
    labels = {packet["frame.comment"].split(",")[0] for packet in found}
    assert labels == {"outside any case", *(name for name, sent in traffic(run, "sent").items() if sent)}
    for kind, source in (("sent", "192.0.2.1"), ("received", "192.0.2.2")):
        for name, recorded in traffic(run, kind).items():
            assert "".join(payload_of(packet) for packet in found if (packet["frame.comment"].split(",")[0], packet["ip.src"]) == (name, source)) == recorded
    refusals = [packet for packet in found if packet["frame.comment"] == CASE and packet["modbus.exception_code"]]
    assert refusals and {(packet["modbus.func_code"], packet["modbus.exception_code"]) for packet in refusals} == {("5", "3")}
    assert abs(float(found[0]["frame.time_epoch"]) - run.results["devices"][0]["opened_unix_ns"] / 1e9) < 600
    assert not any(packet["_ws.malformed"] or packet["tcp.analysis.flags"] for packet in found)
    return found


def test_rtu_is_decoded_although_it_came_in_pieces_behind_an_echo(bench):
    # Among these replies are some whose CRC ends in zero.
    run = bench.run(*SIM, "--filter", CASE, "--filter", "*/fc05-fills-*", "--filter", "*/fc03-every-address", "--sim-adapter", "usb-1ms,echo")
    found = check_common(bench, run, lambda packet: packet["udp.payload"][12 if "modbus" in packet["frame.protocols"] else 0:])
    assert all(packet["frame.protocols"].endswith(":modbus") != ("echo" in packet["frame.comment"]) for packet in found)


def test_tcp_is_decoded(bench):
    run = bench.run(*SIM[:2], "--tcp", bench.sim_tcp()[1], "--allow", "write", "--filter", CASE, "--filter", "*/fc03-every-address")
    found = check_common(bench, run, lambda packet: packet["tcp.payload"])
    assert all(packet["frame.protocols"].endswith(":tcp:mbtcp:modbus") for packet in found if packet["tcp.payload"])


def test_the_blocks_are_as_the_pcapng_specification_lays_them_out(bench):
    data = (bundle_of(bench.run(*SIM, "--filter", "*/tcp/*", "--filter", "*/framing/*")) / "trace.pcapng").read_bytes()
    assert struct.unpack_from("<IHHq", data, 8) == (0x1A2B3C4D, 1, 0, -1)
    kinds, start = [], 0
    while start < len(data):
        kind, size = struct.unpack_from("<II", data, start)
        block, start = data[start:start + size], start + size
        assert size % 4 == 0 and block[-4:] == block[4:8]
        place = {0x0A0D0D0A: 24, 1: 16, 6: 28}[kind]
        if kind == 6:
            interface, _, _, captured, original = struct.unpack_from("<5I", block, 8)
            assert interface < kinds.count(1) and captured == original
            place += captured + -captured % 4
        while (option := struct.unpack_from("<HH", block, place)) != (0, 0):
            end = place + 4 + option[1]
            block[place + 4:end].decode()
            place = end + -end % 4
            assert not any(block[end:place])
        assert place == size - 8
        kinds.append(kind)
    assert kinds[:3] == [0x0A0D0D0A, 1, 6]
