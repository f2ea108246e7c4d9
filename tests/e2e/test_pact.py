"""A simulated MasterPacT MTZ behind a real socket: what a run that is stopped or killed leaves on it."""

import signal
import struct
import time

import pytest

from bench import SAMPLES, Relay, ask, wait_until
from evidence import limit_files_to

PROFILE = "pact-mtz-x"
LONG_TIME_DELAY = bytes.fromhex("03 AFE2 0002")
APPLY, OPEN_SESSION = 1932, 1930


def starts(code):
    return lambda pdu: pdu[:3] == bytes.fromhex("10 1F3F") and pdu[6:8] == struct.pack(">H", code)


def status_of_opening_a_session(server):
    words = [OPEN_SESSION, 10, 0x1501, 1, 0x3030, 0x3030, *[0] * 11, 8019, 8020, 8021]
    ask(server, struct.pack(">BHHB20H", 16, 7999, 20, 40, *words))
    while (status := ask(server, bytes.fromhex("03 1F54 0001"))[2:]) == b"\x00\x03":
        time.sleep(0.02)
    return status


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_run_cut_off_while_it_applies_leaves_the_old_setting_and_no_session(bench, number):
    relay = Relay(bench.sim_tcp(profile=PROFILE)[1])
    before = ask(relay.server, LONG_TIME_DELAY)
    target = ["--profile", PROFILE, "--tcp", relay.address]
    relay.holds = starts(APPLY)
    run = bench.run(*target, "--allow", "write,operate", "--timeout", "10min", "--filter", "pact/sessions/set-long-time")
    assert relay.is_holding.wait(120)
    wait_until(lambda: ask(relay.server, LONG_TIME_DELAY) != before, "the new setting")
    run.process.send_signal(number)
    if number == signal.SIGKILL:
        assert run.status == -number and "12336 12336" not in bench.journals()[0].read_text()
        assert bench.mbconform("restore", *target).status == 0
    else:
        assert run.status == 3
    assert ask(relay.server, LONG_TIME_DELAY) == before and bench.journals() == []
    assert status_of_opening_a_session(relay.server) == b"\x00\x00"


def test_a_disk_that_fills_while_it_applies_leaves_the_old_setting_and_no_session(bench):
    relay = Relay(bench.sim_tcp(profile=PROFILE)[1])
    before = ask(relay.server, LONG_TIME_DELAY)
    relay.holds = lambda pdu: starts(APPLY)(pdu) and limit_files_to(0, run.process.pid)
    run = bench.run("--profile", PROFILE, "--tcp", relay.address, "--allow", "write,operate", "--timeout", "1min", "--filter", "pact/sessions/set-long-time")
    assert run.status == 3 and any(map(starts(APPLY), relay.requests))
    assert ask(relay.server, LONG_TIME_DELAY) == before and bench.journals() == []
    assert status_of_opening_a_session(relay.server) == b"\x00\x00"


def test_a_password_comes_from_the_environment_and_stays_out_of_the_log(bench):
    relay = Relay(bench.sim_tcp(profile=PROFILE)[1])
    bench.environment["MBCONFORM_PASSWORD_ADMINISTRATOR"] = "Zq7x"
    run = bench.run("--profile", PROFILE, "--tcp", relay.address, "--allow", "write", "--filter", "pact/sessions/open-and-close", "-v")
    assert not run.having("pass") and any(b"Zq7x" in pdu for pdu in relay.requests)
    for text in (run.text, (run.out / "results.json").read_text(), (run.out / "junit.xml").read_text()):
        assert "Zq7x" not in text and "5A 71 37 78" not in text


def test_the_results_name_the_breaker(bench):
    identity = bench.run("--profile", PROFILE, "--sim", "--filter", "*/fc03-first-*").results["devices"][0]["identity"]
    assert [part.split()[0] for part in identity.split(" / ")[:3]] == ["model", "serial", "firmware"]


def test_a_stored_profile_with_modules_of_format_1_still_runs(bench):
    run = bench.run("--profile", SAMPLES / "product.xml", "--sim", "--filter", "*/fc03-*")
    assert run.status == 0 and run.results["devices"][0]["variant"] == "large"
