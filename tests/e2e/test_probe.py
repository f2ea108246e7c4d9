"""`probe` against the simulator, whose profile it never sees."""

import signal
import struct
from xml.etree import ElementTree

from bench import Relay, wait_until

DEVICE = """<profile format="1" id="secret" unmapped="exception">
  <functions supported="1 3 4 6 16 43" absent="2"/>
  <limits read-registers="40"/>
  <identification level="0x01"><object id="0">Acme</object><object id="1">P&amp;1</object><object id="2">1.0</object></identification>
  <block table="coils" from="3" to="20" access="r"/>
  <block table="holding" from="0" to="99" access="rw" scratch="true"/>
  <block table="holding" from="7700" to="7729" access="r"/>
  <block table="input" from="5000" to="5001" access="r"/>
</profile>"""
READS = {1, 2, 3, 4, 7, 11, 12, 17, 43}


def relayed(bench):
    return Relay(bench.sim_tcp(profile=bench.write("secret.xml", DEVICE))[1])


def draft_of(bench):
    return ElementTree.parse(bench.folder / "draft.xml").getroot()


def blocks_of(draft):
    return {(block.get("table"), int(block.get("from")), int(block.get("to"))) for block in draft.iter("block") if not block.get("read-effect")}


def was_read(relay, address):
    spans = [struct.unpack(">HH", pdu[1:]) for pdu in relay.requests if pdu[0] in (3, 4)]
    return any(first <= address < first + count for first, count in spans)


def test_the_draft_has_what_the_device_serves_and_passes_on_it(bench):
    _, address = bench.sim_tcp(profile=bench.write("secret.xml", DEVICE))
    probe = bench.mbconform("probe", "--tcp", address, "--range", "holding:0-7800,input:4950-5050,coils:0-30,discrete", "--timeout", "30s", "--out", "draft.xml")
    assert probe.status == 0, probe.text
    draft = draft_of(bench)
    assert draft.get("observed") == "true"
    assert blocks_of(draft) == {("coils", 3, 20), ("holding", 0, 99), ("holding", 7700, 7713), ("holding", 7715, 7729), ("input", 5000, 5001)}
    assert draft.find("functions").get("supported") == "1 3 4 43"
    assert "2" in draft.find("functions").get("absent").split()
    assert draft.find("limits").get("read-registers") == "40"
    assert [item.text for item in draft.iter("object")] == ["Acme", "P&1", "1.0"]
    assert draft.find("timing").get("response")

    run = bench.run("--profile", "draft.xml", "--tcp", address, "--timeout", "30s", "--filter", "*/data/*", "--filter", "*/identity/*")
    assert run.status == 0 and run.having("pass"), run.text
    assert "it says what one device did" in run.text


def test_it_only_reads_and_keeps_off_marked_and_excluded_addresses(bench):
    relay = relayed(bench)
    probe = bench.mbconform("probe", "--tcp", relay.address, "--timeout", "30s", "--range", "7690-7740", "--exclude", "7720-7721", "--out", "draft.xml")
    assert probe.status == 0, probe.text
    assert {pdu[0] for pdu in relay.requests} <= READS
    assert [address for address in range(7700, 7730) if not was_read(relay, address)] == [7714, 7720, 7721]
    assert not was_read(relay, 7689) and not was_read(relay, 7741)
    assert probe.text.index("register 7715") < probe.text.index("identity:")


def test_a_marked_address_is_read_when_asked_for(bench):
    relay = relayed(bench)
    probe = bench.mbconform("probe", "--tcp", relay.address, "--timeout", "30s", "--range", "holding:7700-7740", "--read-marked", "--out", "draft.xml")
    assert probe.status == 0, probe.text
    assert blocks_of(draft_of(bench)) == {("holding", 7700, 7729)}


def test_a_serial_line_shows_progress_and_its_settings(bench):
    probe = bench.mbconform("probe", "--sim", "--profile", bench.write("secret.xml", DEVICE), "--baud", 9600, "--out", "draft.xml")
    assert probe.status == 0, probe.text
    assert "holding: at address" in probe.text
    assert draft_of(bench).find("serial").get("baud") == "9600"


def test_an_interrupted_probe_keeps_what_it_found(bench):
    relay = relayed(bench)
    relay.holds = lambda pdu: pdu[0] == 3 and pdu[1:3] == struct.pack(">H", 120)
    probe = bench.mbconform("probe", "--tcp", relay.address, "--timeout", "2s", "--step", 1, "--out", "draft.xml")
    wait_until(lambda: relay.is_holding.is_set() or probe.process.poll() is not None, "the held reply")
    probe.process.send_signal(signal.SIGINT)
    assert probe.status == 3, probe.text
    assert "INCOMPLETE" in (bench.folder / "draft.xml").read_text()
    assert blocks_of(draft_of(bench)) == {("holding", 0, 99)}


def test_a_silent_device_gives_no_draft(bench):
    probe = bench.mbconform("probe", "--serial", bench.pty_pair()[0], "--timeout", "20ms", "--out", "draft.xml")
    assert probe.status == 3 and "--range" in probe.text
    assert not (bench.folder / "draft.xml").exists()


def test_a_bad_exclusion_stops_it_before_any_request(bench):
    relay = relayed(bench)
    probe = bench.mbconform("probe", "--tcp", relay.address, "--exclude", "holdings:5")
    assert probe.status == 2 and "--exclude" in probe.text
    assert not relay.requests
