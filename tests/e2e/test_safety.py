"""Permissions, signals, kills and the journal, with real processes."""

import shutil
import signal
import xml.etree.ElementTree as ElementTree

import pytest

from bench import PLAIN, SAMPLES, Relay, ask, wait_until

READ_ALL = bytes.fromhex("03 0000 0064")
PATTERN = bytes(range(200))


def filled_device(bench, profile=PLAIN):
    relay = Relay(bench.sim_tcp(profile=profile)[1])
    assert ask(relay.server, bytes.fromhex("10 0000 0064 C8") + PATTERN)[0] == 0x10
    return relay


def run_held_after_a_write(bench, relay, profile=PLAIN):
    relay.holds = lambda pdu: pdu[0] == 16
    run = bench.run("--profile", profile, "--tcp", relay.address, "--allow", "write", "--timeout", "10min",
                    "--filter", "*/fc03-every-address", "--filter", "*/fc16-fills-scratch-blocks", "--filter", "*/fc16-first-0")
    assert relay.is_holding.wait(120)
    assert ask(relay.server, READ_ALL)[2:] != PATTERN
    return run


def test_without_permission_only_reads_are_sent(bench):
    relay = filled_device(bench)
    run = bench.run("--profile", PLAIN, "--tcp", relay.address, "--filter", "*/data/*", "--filter", "*/exceptions/*")
    assert run.status == 0 and "common/exceptions/fc65-absent" in run.having("skip")
    assert {pdu[0] for pdu in relay.requests} == {1, 2, 3, 4}


def test_a_run_leaves_every_value_as_it_was(bench):
    relay = filled_device(bench)
    run = bench.run("--profile", PLAIN, "--tcp", relay.address, "--allow", "write", "--filter", "*/fc06-*", "--filter", "*/fc16-*")
    assert run.status == 0 and 16 in {pdu[0] for pdu in relay.requests}
    assert ask(relay.server, READ_ALL)[2:] == PATTERN and bench.journals() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_puts_values_back_and_leaves_whole_reports(bench, number):
    relay = filled_device(bench)
    run = run_held_after_a_write(bench, relay)
    run.process.send_signal(number)
    assert run.status == 3 and list(run.verdicts.values()) == ["pass", "error", "skip"]
    assert len(ElementTree.parse(run.out / "junit.xml").findall(".//testcase/error")) == 1
    assert ask(relay.server, READ_ALL)[2:] == PATTERN and bench.journals() == []


def kill_after_a_write(bench, relay, profile=PLAIN):
    run = run_held_after_a_write(bench, relay, profile)
    run.process.kill()
    assert run.status == -signal.SIGKILL
    return ["--profile", profile, "--tcp", relay.address]


def test_after_a_kill_nothing_is_written_until_restore(bench):
    relay = filled_device(bench)
    target = kill_after_a_write(bench, relay)
    relay.requests.clear()
    refused = bench.run(*target, "--allow", "write")
    assert refused.status == 3 and "mbconform restore" in refused.text and relay.requests == []
    assert bench.run(*target, "--filter", "*/fc03-every-address").status == 0

    assert bench.mbconform("restore", *target).status == 0
    assert ask(relay.server, READ_ALL)[2:] == PATTERN and bench.journals() == []
    assert bench.run(*target, "--allow", "write", "--filter", "*/fc16-first-0").status == 0


def test_a_dropped_journal_frees_the_device_and_is_kept_aside(bench):
    relay = filled_device(bench)
    target = kill_after_a_write(bench, relay)
    assert bench.mbconform("restore", *target, "--drop").status == 0
    assert ask(relay.server, READ_ALL)[2:] != PATTERN and list(bench.folder.glob("state/mbconform/*.dropped"))
    assert bench.run(*target, "--allow", "write", "--filter", "*/fc16-first-0").status == 0


def test_restore_writes_nothing_to_another_device(bench):
    def profile_of(product):
        identity = f'<identification><object id="1">{product}</object></identification></profile>'
        return bench.write(f"{product}.xml", PLAIN.read_text().replace("15 16", "15 16 43").replace("</profile>", identity))

    relay = filled_device(bench, profile_of("first"))
    target = kill_after_a_write(bench, relay, profile_of("first"))
    relay.server = bench.sim_tcp(profile=profile_of("second"))[1]
    refused = bench.mbconform("restore", *target)
    assert refused.status == 3 and "second" in refused.text
    assert ask(relay.server, READ_ALL)[2:] == bytes(200) and len(bench.journals()) == 1


def test_a_stored_journal_of_format_1_is_restored(bench):
    profile = SAMPLES / "profile.xml"
    relay = filled_device(bench, profile)
    target = kill_after_a_write(bench, relay, profile)
    shutil.copy(SAMPLES / "journal.xml", bench.journals()[0])
    assert bench.mbconform("restore", *target).status == 0
    assert ask(relay.server, bytes.fromhex("03 0002 0002")) == bytes.fromhex("03 04 1234 FFFF")
    assert ask(relay.server, bytes.fromhex("01 0004 0003")) == bytes.fromhex("01 01 05")
    assert ask(relay.server, bytes.fromhex("14 07 06 0001 0007 0001")) == bytes.fromhex("14 04 03 06 06AF")


def test_a_device_left_in_listen_only_mode_is_brought_back(bench):
    profile = bench.write("slow.xml", (SAMPLES / "profile.xml").read_text().replace('response="1s"', 'response="3s"'))
    target = ["--profile", profile, "--serial", bench.sim_pty(profile=profile)[1]]
    run = bench.run(*target, "--allow", "all", "--filter", "*/listen-only-is-silent", "-v")
    run.await_output("diagnostics 08/04")
    run.process.kill()
    assert run.status == -signal.SIGKILL
    assert bench.mbconform("restore", *target).status == 0
    assert bench.run(*target, "--filter", "*/fc03-first-0").status == 0


def test_unplugging_is_an_error_and_keeps_the_journal(bench):
    server, port = bench.sim_pty()
    run = bench.run("--profile", PLAIN, "--serial", port, "--allow", "write", "--filter", "*/fc06-fills-*", "--repeat", 1000)
    wait_until(bench.journals, "the first write")
    server.process.kill()
    assert run.status == 3 and run.having("error") and not run.having("fail")
    assert "is gone" in run.text
