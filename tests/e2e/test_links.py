"""The simulator behind real ptys and sockets, with mbconform and other masters as its clients."""

import os
import socket
import termios
import threading
import time
import tty

import pytest
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

from bench import PLAIN, BIN, free_port, wait_until

SAMPLE = ["--profile", PLAIN, "--allow", "all", "--filter", "*/fc16-reads-back", "--filter", "*/fc15-quantity-*",
          "--filter", "*/crc-low-byte-wrong", "--filter", "*/fc06-broadcast", "--filter", "*/recovers-after-noise"]


def assert_sample_passes(run):
    assert set(run.verdicts.values()) == {"pass"} and len(run.verdicts) == 8, run.text


def test_the_whole_suite_passes_over_tcp(bench):
    # With a deadline that a busy test machine can keep.
    profile = bench.write("generic.xml", (BIN.parent / "share/mbconform/profiles/generic.xml").read_text().replace('response="200ms"', 'response="1s"'))
    run = bench.run("--profile", profile, "--tcp", bench.sim_tcp(profile=profile)[1], "--allow", "all")
    assert run.having("fail", "warn", "error", "inconclusive") == set()
    assert "common/tcp/excess-client-replaces-oldest" in run.having("pass")


def test_a_pty_gives_deadlines_but_no_wire_timing(bench):
    run = bench.run("--profile", PLAIN, "--serial", bench.sim_pty()[1], "--filter", "*/fc03-deadline", "--filter", "*/silence-before-reply")
    assert run.verdicts == {"common/timing/fc03-deadline": "pass", "common/timing/silence-before-reply": "skip"}
    assert [m["name"].split()[2] for m in run.results["cases"][0]["attempts"][0]["measurements"]] == ["min", "median", "p99", "max"]


def test_a_late_device_fails_its_deadline(bench):
    profile = bench.write("quick.xml", PLAIN.read_text().replace('"1s"', '"400ms"'))
    server = bench.sim_tcp("--fault", "reply-late@4", profile=profile)[1]
    assert bench.run("--profile", profile, "--tcp", server, "--filter", "*/fc04-deadline").having("fail") == {"common/timing/fc04-deadline"}


def test_the_pty_is_paced(bench):
    descriptor = os.open(bench.sim_pty("--baud", 1200)[1], os.O_RDWR | os.O_NOCTTY)
    tty.setraw(descriptor)
    start, reply = time.monotonic(), b""
    os.write(descriptor, bytes.fromhex("01 03 00 00 00 01 84 0A"))
    while len(reply) < 7:
        reply += os.read(descriptor, 7)
    # A lower bound, which no load can break: 8 characters out, t3.5, and 7 back.
    assert time.monotonic() - start >= 18.5 * 11 / 1200
    assert reply == bytes.fromhex("01 03 02 00 00 B8 44")
    os.close(descriptor)


def test_the_simulator_serves_an_existing_port(bench):
    near, far = bench.pty_pair()
    bench.serve(BIN / "mbconform", "sim", "--profile", PLAIN, "--serial", far)
    assert_sample_passes(bench.run(*SAMPLE, "--serial", near))


@pytest.mark.parametrize("direction, trace", [("automatic", []), ("kernel", ["rs485 on", "rs485 off"]), ("rts", ["rts on"])])
def test_libserialport_opens_and_drives_a_port(bench, direction, trace):
    run = bench.run(*SAMPLE, "--serial", bench.sim_pty()[1], "--direction", direction, "-v", program="mbconform_shimmed")
    assert_sample_passes(run)
    assert "through libserialport" in run.text
    switches = [line[6:] for line in run.text.splitlines() if line.startswith("shim: ") and line != "shim: rts off"]
    assert list(dict.fromkeys(switches)) == trace
    assert run.text.count("shim: rts off") >= run.text.count("shim: rts on")


def test_hardware_flow_control_that_another_program_left_on_is_turned_off(bench):
    port = bench.sim_pty()[1]
    terminal = os.open(port, os.O_RDWR | os.O_NOCTTY)
    settings = termios.tcgetattr(terminal)
    settings[2] |= termios.CRTSCTS
    termios.tcsetattr(terminal, termios.TCSANOW, settings)
    assert_sample_passes(bench.run(*SAMPLE, "--serial", port, program="mbconform_shimmed"))
    assert not termios.tcgetattr(terminal)[2] & termios.CRTSCTS
    os.close(terminal)


def test_a_driver_that_keeps_its_own_settings_is_refused(bench):
    port = bench.sim_pty()[1]
    bench.environment["SHIM_IGNORES_PARITY"] = "1"
    run = bench.run(*SAMPLE, "--serial", port, program="mbconform_shimmed")
    assert run.status == 3 and "did not take 19200 8E1" in run.text


def start_ser2net(bench, accepter):
    port = free_port()
    device = os.path.realpath(bench.sim_pty()[1])
    config = bench.write("ser2net.yaml", f"connection: &line\n  accepter: {accepter},127.0.0.1,{port}\n"
                                         f"  connector: serialdev(nouucplock),{device},19200n81,local\n")
    bench.spawn("/usr/sbin/ser2net", "-n", "-u", "-c", config, "-P", bench.folder / "ser2net.pid")
    # Looked up rather than tried, since ser2net takes one client at a time.
    wait_until(lambda: f"0100007F:{port:04X} 00000000:0000 0A" in open("/proc/net/tcp").read(), "ser2net")
    return port


@pytest.mark.parametrize("option, accepter", [("--rfc2217", "telnet(rfc2217),tcp"), ("--rtu-over-tcp", "tcp")])
def test_ser2net_carries_a_run(bench, option, accepter):
    assert_sample_passes(bench.run(*SAMPLE, option, start_ser2net(bench, accepter)))


def test_a_raw_port_is_not_taken_for_rfc2217(bench):
    run = bench.run(*SAMPLE, "--rfc2217", start_ser2net(bench, "tcp"))
    assert run.status == 3 and "--rtu-over-tcp" in run.text


def test_an_echoing_line_without_a_device_is_no_device(bench):
    def echo(listener):
        with listener.accept()[0] as client:
            while data := client.recv(300):
                client.sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=echo, args=[listener], daemon=True).start()
        run = bench.run(*SAMPLE, "--rtu-over-tcp", listener.getsockname()[1], "--timeout", "500ms")
        assert run.status == 3 and "only the adapter's echo came" in run.text and not run.having("pass", "fail")


@pytest.mark.parametrize("mode", ["tcp", "rtu"])
def test_mbpoll_and_pymodbus_read_what_the_other_wrote(bench, mode):
    if mode == "tcp":
        host, port = bench.sim_tcp()[1].split(":")
        mbpoll, client = ["-m", "tcp", "-p", port, host], ModbusTcpClient(host, int(port), timeout=20)
    else:
        path = bench.sim_pty()[1]
        mbpoll, client = ["-m", "rtu", path], ModbusSerialClient(path, baudrate=19200, parity="N", stopbits=2, timeout=20, strict=False)
    assert bench.spawn("mbpoll", "-o", 10, "-0", "-r", 5, *mbpoll, 4660, 22136).status == 0
    with client:
        assert client.read_holding_registers(5, 2, slave=1).registers == [0x1234, 0x5678]
        assert not client.write_coil(9, True, slave=1).isError()
        assert client.read_input_registers(100, 1, slave=1).exception_code == 2
    assert "[9]: \t1" in bench.spawn("mbpoll", "-o", 10, "-0", "-1", "-t", 0, "-r", 9, *mbpoll).text
