"""Simulated DCR150 relays behind a real socket or pty: what a run sends, and what it leaves on them."""

import signal
import struct

from bench import Relay, ask


def only(*globs):
    return [f"--filter={glob}" for glob in globs]


def read(server, function, first, count):
    reply = ask(server, struct.pack(">BHH", function, first, count))
    assert reply[0] == function
    return reply[2:]


def settings_of_model_d(server):
    parts = [(1, 0, 3), (3, 0x200, 1)]
    for group in range(8):
        parts += [(1, 0x200 + 0x100 * group, 37), (3, 0x300 + 0x200 * group, 100), (3, 0x364 + 0x200 * group, 46)]
    return [read(server, *part) for part in parts]


def test_without_permission_a_run_over_tcp_only_reads(bench):
    relay = Relay(bench.sim_tcp(profile="dcr150c")[1])
    # All of the family's cases but the one that watches the clock for ten seconds.
    topics = ["exceptions", "data", "identity", "settings", "commands", "logs"]
    run = bench.run("--profile", "dcr150c", "--tcp", relay.address, *only("dcr150/clock/*set", *(f"dcr150/{topic}/*" for topic in topics)))
    assert run.status == 0, run.text
    assert {"dcr150/data/holding-rows-in-range", "dcr150/logs/report-fields"} <= run.having("pass")
    assert {"dcr150/clock/set", "dcr150/commands/open-orders", "dcr150/logs/reports-advance"} <= run.having("skip")
    assert {pdu[0] for pdu in relay.requests} == {1, 2, 3, 4, 43}


def test_the_settings_cases_pass_over_tcp_and_leave_the_settings_and_the_active_group(bench):
    server = bench.sim_tcp(profile="dcr150d")[1]
    assert ask(server, struct.pack(">BHH", 6, 0x200, 5))[0] == 6
    before = settings_of_model_d(server)
    cases = only("dcr150/settings/*-groups-apart", "dcr150/settings/*-selector", "dcr150/settings/control-*", "dcr150/exceptions/*")
    run = bench.run("--profile", "dcr150d", "--tcp", server, "--allow", "all", *cases)
    assert run.status == 0 and run.having("pass") == set(run.verdicts), run.text
    assert settings_of_model_d(server) == before and bench.journals() == []


def test_restore_puts_back_the_clock_of_a_run_that_was_killed(bench):
    relay = Relay(bench.sim_tcp(profile="dcr150a")[1])
    assert ask(relay.server, struct.pack(">BHHB6H", 16, 0x100, 6, 12, 2031, 7, 9, 1, 0, 0))[0] == 16
    target = ["--profile", "dcr150a", "--tcp", relay.address]
    relay.holds = lambda pdu: pdu[:3] == bytes.fromhex("10 0100")
    run = bench.run(*target, "--allow", "write,erase", "--timeout", "10min", "--filter", "dcr150/clock/set")
    assert relay.is_holding.wait(120)
    run.process.send_signal(signal.SIGKILL)
    assert run.status == -signal.SIGKILL and read(relay.server, 3, 0x100, 1) == struct.pack(">H", 2025)
    assert bench.mbconform("restore", *target).status == 0
    assert read(relay.server, 3, 0x100, 4) == struct.pack(">4H", 2031, 7, 9, 1) and bench.journals() == []


def test_the_results_of_a_run_over_rtu_name_the_relay_and_its_firmware(bench):
    path = bench.sim_pty(profile="dcr150b")[1]
    run = bench.run("--profile", "dcr150b", "--serial", path, "--filter", "dcr150/identity/*", "--filter", "dcr150/logs/report-fields")
    assert len(run.having("pass")) == 2, run.text
    device = run.results["devices"][0]
    assert (device["identity"], device["firmware"]) == ("BYDQ / DCR150 / V1.3.00", "V1.3.00")
