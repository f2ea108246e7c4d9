"""verify --replay: honest bundles come out alike, and forged ones do not."""

import json
import os
import signal

import pytest

from bench import PLAIN, ROOT, SAMPLES, Relay, free_port
from evidence import CASE, FAULTY, SIM, assert_replays, bundle_of, files_of, forge

PROFILES = sorted(file.stem for file in (ROOT / "fixtures/profiles").glob("*.xml"))
if "MBCONFORM_DEFAULT_VARIANTS_ONLY" in os.environ:
    # Under the sanitizers, one of each family.
    PROFILES = ["generic", "mb3", "dcr150d", "micrologic-com", "pact-mtz-active"]
STORED = SAMPLES.parent / "bundle-1"


@pytest.mark.parametrize("profile", PROFILES)
def test_each_built_in_profile_replays(bench, profile):
    assert_replays(bench, bench.run("--profile", profile, "--sim"))


@pytest.mark.parametrize("profile", PROFILES)
def test_a_failure_of_each_built_in_profile_replays(bench, profile):
    # The family's own faults are listed last.
    for fault in reversed(json.loads(bench.mbconform("list", "faults", "--profile", profile, "--json").text)):
        run = bench.run("--profile", profile, "--sim", "--fault", fault["name"], "--filter", f"*/{fault['topic'] or '*'}/*")
        if run.having("fail"):
            return assert_replays(bench, run)
    pytest.fail("no fault made a case fail")


@pytest.mark.parametrize("arguments", [
    ["--rig", ROOT / "rigs/simulated.xml", "--filter", "*/timing/*", "--filter", "*/diagnostics/*"],
    [*SIM, "--sim-adapter", "usb-16ms,echo,stalls", "--fault", "reply-sometimes-late", "--retries", 1, "--repeat", 2, "--seed", 9, "--shard", "2/3"],
    [*FAULTY, "--strict", "--waivers", SAMPLES / "waivers.xml"],
    [*SIM, "--fault", "coil-value-unchecked", "--condition", "frame-loss=40", "--condition", "frame-damage=40"],
    ["--profile", "mb3", "--sim", "--condition", "second-master", "--condition", "late-writes", "--condition", "busy-every"],
    ["--profile", "generic", "--sim", "--condition", "closes-after-reply", "--condition", "gap", "--filter", "*/tcp/*"],
], ids=["shared-bus", "retries", "waivers", "lossy-line", "second-master", "slow-server"])
def test_a_simulated_run_replays(bench, arguments):
    assert_replays(bench, bench.run(*arguments))


@pytest.mark.parametrize("link", ["--serial", "--tcp"])
def test_a_run_in_real_time_replays_without_its_device_and_files(bench, link):
    profile = bench.write("mine.xml", PLAIN.read_text().replace('response="1s"', 'response="100ms"'))
    server, target = (bench.sim_pty if link == "--serial" else bench.sim_tcp)("--fault", "coil-value-unchecked")
    run = bench.run("--profile", profile, link, target, "--allow", "write", "--timeout", "5s",
                    *(word for glob in (CASE, "*/fc06-reads-back", "*/fc06-deadline", "*-silence", "*/tcp/*-segment*", "*/crc-low-*") for word in ("--filter", glob)))
    assert run.verdicts[CASE] == "fail"
    server.process.kill()
    profile.unlink()
    assert_replays(bench, run)


def test_a_run_that_was_interrupted_or_never_began_replays(bench):
    relay = Relay(bench.sim_tcp()[1])
    relay.holds = lambda pdu: pdu[0] == 16
    run = bench.run("--profile", PLAIN, "--tcp", relay.address, "--allow", "write", "--timeout", "10min", "--filter", "*/data/fc16-*")
    assert relay.is_holding.wait(120)
    run.process.send_signal(signal.SIGINT)
    for ended in (run, bench.run("--profile", PLAIN, "--tcp", free_port()), bench.run("--profile", PLAIN, "--serial", "no-such-port")):
        assert ended.status == 3
        assert_replays(bench, ended)
    assert bench.journals() == []


@pytest.mark.parametrize("name, old, new, finding", [
    ("results.json", '"verdict":"fail"', '"verdict":"pass"', f"{CASE}: the bundle says pass, but the recording gives fail"),
    ("results.json", "got a normal reply", "all is well", f"{CASE}: the verdict is the same, but"),
    ("results.json", f'"id":"{CASE}"', '"id":"common/exceptions/other"', f"{CASE}: the run had this case, and results.json lacks it"),
    ("results.json", '"simulated":true', '"simulated":false', "device dut: the recording gives other details"),
    ("results.json", '"bytes":"01 05 00 ', '"bytes":"01 05 01 ', "the traffic in results.json is not that of the recording"),
    ("junit.xml", "failure", "skipped", "junit.xml is not what mbconform writes"),
    ("replay/bus-1.txt", "1234", "1235", f"{CASE}: the replay differs from the recording"),
    ("replay/bus-1.txt", "\nend\n", "\nfin\n", "unknown entry 'fin'"),
    ("replay/plan.xml", 'copy="inputs/', 'copy="../inputs/', "the bundle has no file"),
])
def test_a_forgery_with_new_sums_is_contradicted(bench, name, old, new, finding):
    out = bundle_of(bench.run(*FAULTY))
    forge(out, name, old, new)
    assert bench.mbconform("verify", out).status == 0
    check = bench.mbconform("verify", out, "--replay")
    assert check.status == 1 and finding in check.text


def test_a_stored_bundle_of_format_1_verifies_and_replays(bench):
    check = bench.mbconform("verify", STORED, "--key", SAMPLES / "public.pem", "--replay")
    assert check.status == 0 and "Signature: good" in check.text and "Another version" in check.text
    assert "Replay: 0 " not in check.text and "CONTRADICTED" not in check.text
    fresh = bundle_of(bench.run(*FAULTY, "--waivers", SAMPLES / "waivers.xml"))
    assert set(files_of(STORED)) == {*files_of(fresh), "SHA256SUMS.sig"}
    assert bench.mbconform("diff", STORED, fresh).status == 0


def test_another_version_names_what_it_cannot_replay_and_goes_on(bench):
    run = bench.run(*SIM, "--filter", CASE, "--filter", "*/exceptions/*-zero", "--filter", "*/fc06-bad-crc-*", "--filter", "*/fc06-first-*")
    count, last = len(run.verdicts), list(run.verdicts)[-1]
    assert last != CASE
    forge(run.out, "results.json", '"tool_version":"', '"tool_version":"0.0.')
    forge(run.out, "results.json", f'"id":"{last}"', '"id":"common/data/withdrawn"')
    # That version sent another value.
    forge(run.out, "results.json", '"01 05 00 00 12 34 C0 BD"', '"01 05 00 00 12 35 C0 BD"')
    forge(run.out, "replay/bus-1.txt", " 010500001234C0BD", " 010500001235C0BD")
    check = bench.mbconform("verify", run.out, "--replay")
    assert check.status == 0 and "Another version of mbconform made this bundle: 0.0." in check.text
    assert f"NOT REPLAYED {CASE}: the replay differs from the recording" in check.text
    assert "NOT REPLAYED common/data/withdrawn: this version has no such case" in check.text
    assert f"Replay: {count - 2} verdicts follow" in check.text
    assert bench.mbconform("verify", run.out, "--replay", "--strict").status == 1
