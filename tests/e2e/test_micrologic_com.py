"""A simulated Micrologic with the COM option: what a run sends to it, and what it leaves behind."""

import re
import signal
import struct

import pytest

from bench import Relay, ask, wait_until

PROFILE = "micrologic-com"
FLAG_REQUEST = 7714
PROTECTION = 101
LONG_TIME_DELAY = bytes.fromhex("03 2235 0001")
ACTIVE_FLAG = bytes.fromhex("03 1E23 0001")
FILE_20_STATE = bytes.fromhex("03 26AB 0001")
DISABLE_FILES_IN_SHARED_MODE = bytes.fromhex("10 1E13 0005 0A F791")
ENABLE_FILES = bytes.fromhex("F790")
LEAVE_PROTECTION_CONFIGURATION = bytes.fromhex("10 1E27 0004 08 C033")


def addresses_read(pdu):
    if pdu[0] in (3, 4) and len(pdu) >= 5:
        first, count = struct.unpack(">HH", pdu[1:5])
        return [(first + offset) % 0x10000 for offset in range(count)]
    if pdu[0] == 100:
        # Firmware may take the list for addresses or for register numbers.
        return [word - origin for (word,) in struct.iter_unpack(">H", pdu[4:]) for origin in (0, 1)]
    return []


def test_a_whole_run_without_permission_neither_writes_nor_takes_the_flag(bench):
    rig = bench.write(
        "rig.xml",
        f'<rig format="1"><bus name="line"><simulated/><device name="dut" profile="{PROFILE}" unit="1" allow="read"/></bus></rig>',
    )
    run = bench.run("--rig", rig, "-v")
    assert run.status == 0 and "micrologic-com/data/breaker-fc03-reads" in run.having("pass")
    assert run.verdicts["micrologic-com/sessions/breaker-flag-exclusive"] == "skip"
    frames = [bytes.fromhex(text) for text in re.findall(r"^dut +[\d.]+ sent +([0-9A-F ]+)$", run.text, re.M)]
    pdus = [frame[1:-2] for frame in frames if len(frame) >= 4 and frame[0] in (0, 1, 51, 101, 201)]
    assert {frame[0] for frame in frames} >= {1, 51, 101, 201} and {pdu[0] for pdu in pdus} >= {3, 4, 20, 100}
    assert not {pdu[0] for pdu in pdus} & {5, 6, 15, 16, 21, 22, 23}
    at_interfaces = [frame[1:-2] for frame in frames if len(frame) >= 4 and frame[0] in (0, 1, 51)]
    assert not [pdu for pdu in at_interfaces if FLAG_REQUEST in addresses_read(pdu)]


@pytest.mark.parametrize(
    "variable, case, verdict",
    [
        ("ACCESS_CODE", "sessions/protection-configuration-applied", "skip"),
        ("OPEN_CLOSE", "commands/breaker-simple-open", "skip"),
        ("OPEN_CLOSE", "commands/breaker-simple-open-protected", "pass"),
    ],
)
def test_a_password_comes_from_the_environment_and_stays_out_of_the_output(bench, variable, case, verdict):
    relay = Relay(bench.sim_tcp(profile=PROFILE)[1])
    bench.environment[f"MBCONFORM_PASSWORD_{variable}"] = "7342"
    rig = bench.write(
        "rig.xml",
        f'<rig format="1"><bus name="lan"><tcp address="{relay.address}"/>'
        f'<device name="dut" profile="{PROFILE}" unit="1" allow="write,operate" operations="3"/></bus></rig>',
    )
    run = bench.run("--rig", rig, "--filter", f"micrologic-com/{case}", "-v")
    assert run.having(verdict) and run.status == (3 if verdict == "skip" else 0) and bench.journals() == []
    assert run.text.count(f"MBCONFORM_PASSWORD_{variable}") == (verdict == "skip")
    secret = next(pdu for pdu in relay.requests if pdu[0] == 16 and pdu.endswith(b"\x1c\xae"))[-6:]
    for content in [run.text.encode(), *(file.read_bytes() for file in run.out.rglob("*") if file.is_file())]:
        for form in (secret, secret.hex().encode(), secret.hex().upper().encode(), secret.hex(" ").upper().encode(), b"0x1CAE"):
            assert form not in content


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_run_cut_off_in_a_configuration_leaves_the_old_setting_and_no_flag(bench, number):
    relay = Relay(bench.sim_tcp(profile=PROFILE)[1])
    before = ask(relay.server, LONG_TIME_DELAY, PROTECTION)
    target = ["--profile", PROFILE, "--tcp", relay.address]
    # The preflight leaves configuration mode too, but before any setting is written.
    relay.holds = lambda pdu: pdu.startswith(LEAVE_PROTECTION_CONFIGURATION) and any(
        sent[0] in (6, 16) and sent[1:3] == LONG_TIME_DELAY[1:3] for sent in relay.requests
    )
    run = bench.run(*target, "--allow", "write,operate", "--timeout", "10min", "--filter", "*/protection-long-time-delay")
    assert relay.is_holding.wait(120)
    wait_until(lambda: ask(relay.server, LONG_TIME_DELAY, PROTECTION) != before, "the new setting")
    run.process.send_signal(number)
    if number == signal.SIGKILL:
        assert run.status == -number and bench.mbconform("restore", *target).status == 0
    else:
        assert run.status == 3
    assert ask(relay.server, LONG_TIME_DELAY, PROTECTION) == before and bench.journals() == []
    assert ask(relay.server, ACTIVE_FLAG) == bytes.fromhex("03 02 0000")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_command_that_is_still_running_when_the_run_is_cut_off_is_undone(bench, number):
    relay = Relay(bench.sim_tcp("--reading", "commands-take-long", profile=PROFILE)[1])
    target = ["--profile", PROFILE, "--tcp", relay.address]
    relay.holds = lambda pdu: pdu.startswith(DISABLE_FILES_IN_SHARED_MODE)
    run = bench.run(*target, "--allow", "write,erase", "--timeout", "10min", "--filter", "*/protection-disable-files-shared")
    assert relay.is_holding.wait(120)
    run.process.send_signal(number)
    assert run.status == 3 if number == signal.SIGINT else run.status == -number and bench.mbconform("restore", *target).status == 0
    assert any(pdu[6:8] == ENABLE_FILES for pdu in relay.requests) and bench.journals() == []
    assert ask(relay.server, FILE_20_STATE, PROTECTION) == bytes.fromhex("03 02 FFFF")
