"""The state watch, protected settings and wear, through the program and over TCP."""

import json
import signal
import struct
from xml.etree import ElementTree

import pytest

from bench import ROOT, SAMPLES, Relay, ask

PROTECTED = ROOT / "examples/protected-settings.xml"
CODE = 0xB7C3
UNLOCKING_SCENARIO = """<scenarios format="1" suite="mine" source="Manual">
  <case topic="settings" name="limit" rule="A limit can be set">
    {unlock}<write table="holding" address="100" value="55"/>
    <read table="holding" address="100"><expect value="55"/></read>
    <clean-up><write table="holding" address="900" value="0"/></clean-up>
  </case></scenarios>"""


def read(server, address, count=1):
    return list(struct.unpack(f">{count}H", ask(server, struct.pack(">BHH", 3, address, count))[2:]))


def is_locked(server):
    return ask(server, struct.pack(">BHH", 6, 39, 0))[0] == 0x86


def test_every_report_says_what_is_left_changed(bench):
    run = bench.run("--profile", "mb3", "--sim", "--filter", "*/close-and-open")
    left = run.results["devices"][0]["left_changed"]
    assert (left[0]["what"], left[0]["was"], left[0]["now"]) == ("the breaker's position", "closed", "open")
    assert "mb3/commands/close-and-open" in left[0]["why"]
    assert "the breaker's position: was closed, is open" in run.text.splitlines()[-3]
    assert "<td>closed</td><td>open</td>" in (run.out / "report.html").read_text()
    junit = ElementTree.parse(run.out / "junit.xml").find(".//property[@name='left_changed']")
    assert "was closed, is open" in junit.get("value")


def test_a_run_that_leaves_nothing_says_so(bench):
    run = bench.run("--profile", "generic", "--sim", "--filter", "*/fc06-reads-back")
    assert run.results["devices"][0]["left_changed"] == [] and "Left changed: nothing" in run.text


@pytest.mark.parametrize("fault", ["write-lands-far-away", "write-lands-late", "write-reverts"])
def test_the_search_for_a_case_is_replayed(bench, fault):
    run = bench.run("--profile", "generic", "--sim", "--fault", fault, "--filter", "common/exceptions/fc06-*")
    assert run.status == 1 and "no request asked for this" in run.text
    verify = bench.mbconform("verify", "--replay", "--strict", run.out)
    assert verify.status == 0, verify.text


def test_restore_puts_back_what_no_case_wrote(bench):
    relay = Relay(bench.sim_tcp("--fault", "write-lands-far-away", profile="generic")[1])
    target = ["--profile", "generic", "--tcp", relay.address]
    relay.holds = lambda pdu: pdu[0] == 6
    run = bench.run(*target, "--allow", "write", "--timeout", "10min", "--filter", "*/fc06-first-0")
    assert relay.is_holding.wait(120)
    run.process.send_signal(signal.SIGKILL)
    assert run.status == -signal.SIGKILL
    # Far from all that the case wrote.
    ask(relay.server, struct.pack(">BHH", 6, 200, 99))
    restore = bench.mbconform("restore", *target)
    assert restore.status == 0 and "holding 200" in restore.text, restore.text
    assert read(relay.server, 200) + read(relay.server, 65520, 16) == [0] * 17 and bench.journals() == []


@pytest.mark.parametrize("functions", ["3 6 16", "3 6"])
def test_an_unlock_code_is_used_and_is_in_no_output(bench, functions):
    profile = bench.write("p.xml", PROTECTED.read_text().replace("3 6 16", functions))
    relay = Relay(bench.sim_tcp(profile=profile)[1])
    bench.environment["MBCONFORM_PASSWORD_SETUP_CODE"] = str(CODE)
    run = bench.run("--profile", profile, "--tcp", relay.address, "--allow", "write",
                    "--filter", "*/fc06-reads-back", "-v")
    assert run.status == 0 and run.having("pass"), run.text
    assert any(pdu.endswith(struct.pack(">H", CODE)) for pdu in relay.requests) and is_locked(relay.server)
    spellings = [b"B7 C3", b"B7C3", b"b7c3", str(CODE).encode()]
    texts = [file.read_bytes() for file in run.out.rglob("*") if file.suffix in (".html", ".xml", ".txt")]
    texts.append(run.text.encode())
    traffic = run.results["cases"][0]["attempts"][0]["traffic"]
    texts.append(json.dumps([event.get("bytes") for event in traffic]).encode())
    assert not [spelling for spelling in spellings for text in texts
                if b" " + spelling in text or b"x" + spelling in text]
    assert b"\x03\x84\xb7\xc3" not in (run.out / "trace.pcapng").read_bytes()
    assert bench.mbconform("verify", "--replay", "--strict", run.out).status == 0


@pytest.mark.parametrize("unlock", ["", '<write table="holding" address="900" value="4711"/>'])
def test_values_go_back_before_a_scenario_locks_the_device(bench, unlock):
    server = bench.sim_tcp(profile=PROTECTED)[1]
    if not unlock:
        bench.environment["MBCONFORM_PASSWORD_SETUP_CODE"] = "4711"
    before = read(server, 100)
    scenario = bench.write("s.xml", UNLOCKING_SCENARIO.format(unlock=unlock))
    run = bench.run("--profile", PROTECTED, "--tcp", server, "--allow", "write,operate",
                    "--scenarios", scenario, "--filter", "mine/*")
    assert run.status == 0 and run.having("pass"), run.text
    assert read(server, 100) == before and is_locked(server) and bench.journals() == []


def test_restore_unlocks_and_without_the_code_says_why_it_cannot(bench):
    relay = Relay(bench.sim_tcp(profile=PROTECTED)[1])
    target = ["--profile", PROTECTED, "--tcp", relay.address]
    bench.environment["MBCONFORM_PASSWORD_SETUP_CODE"] = "4711"
    relay.holds = lambda pdu: pdu[0] == 6 and pdu[1:3] != b"\x03\x84"
    run = bench.run(*target, "--allow", "write", "--timeout", "10min", "--filter", "*/fc06-reads-back")
    assert relay.is_holding.wait(120)
    run.process.send_signal(signal.SIGKILL)
    assert run.status == -signal.SIGKILL
    ask(relay.server, struct.pack(">BHH", 6, 900, 0))
    bench.journals()[0].write_text((SAMPLES / "journal-with-watch.xml").read_text())

    del bench.environment["MBCONFORM_PASSWORD_SETUP_CODE"]
    refused = bench.mbconform("restore", *target)
    assert refused.status == 3 and "no password 'setup-code'" in refused.text, refused.text
    assert "exception 01" in refused.text
    bench.environment["MBCONFORM_PASSWORD_SETUP_CODE"] = "4711"
    assert bench.mbconform("restore", *target).status == 0
    assert read(relay.server, 20, 2) == [7, 8] and read(relay.server, 100, 3) == [11, 12, 13]
    assert is_locked(relay.server) and bench.journals() == []


def test_a_code_that_does_not_fit_is_refused_before_the_run(bench):
    bench.environment["MBCONFORM_PASSWORD_SETUP_CODE"] = "secret"
    run = bench.run("--profile", PROTECTED, "--tcp", bench.sim_tcp(profile=PROTECTED)[1], "--allow", "write")
    assert run.status == 2 and "'setup-code' must be a number" in run.text and "secret" not in run.text


def test_a_dry_run_and_a_soak_say_how_many_writes_to_expect(bench):
    cases = ["--profile", "generic", "--sim", "--filter", "*/fc06-reads-back"]
    most = bench.run(*cases).results["devices"][0]["most_written"]
    planned = bench.mbconform("run", *cases, "--dry-run")
    assert f"Most writes to one item: {most['writes']}, to {most['what']}" in planned.text
    soak = bench.run(*cases, "--duration", "1h", "--max-writes", "50")
    assert soak.status == 0 and soak.text.startswith("note: expect about "), soak.text
    assert "limit of 50 writes" in soak.text and soak.results["devices"][0]["most_written"]["writes"] <= 50
