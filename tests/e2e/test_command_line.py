"""Exit statuses, messages and reports, on the simulator."""

import json
import os
import pty
import shlex
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from bench import BIN, PLAIN, SAMPLES, free_port

SIM = ["--profile", PLAIN, "--sim"]


def test_the_generic_profile_passes_in_every_topic(bench):
    run = bench.run("--profile", "generic", "--sim")
    assert run.status == 0
    passed = run.having("pass")
    assert len(passed) >= 150 and len(run.verdicts) == len(run.results["cases"])
    assert {name.split("/")[1] for name in passed} == {"data", "diagnostics", "exceptions", "framing", "identity", "tcp", "timing"}
    assert len(ElementTree.parse(run.out / "junit.xml").findall(".//testcase")) == len(run.verdicts)


def test_a_failure_shows_its_bytes_and_a_command_that_repeats_it(bench):
    run = bench.run(*SIM, "--fault", "coil-value-unchecked", "--seed", 7)
    assert (run.status, run.having("fail")) == (1, {"common/exceptions/fc05-illegal-value"})
    assert "Modbus Application Protocol 6.5 (MUST)" in run.text
    assert "expected  01 85 03 02 91             exception 03, illegal data value" in run.text
    rerun = shlex.split(run.text.split("  rerun ")[1].splitlines()[0])
    again = bench.run(*rerun[2:])
    assert again.verdicts == {"common/exceptions/fc05-illegal-value": "fail"} and again.results["seed"] == 7


def test_selfcheck_finds_a_case_that_cannot_fail_and_a_fault_that_no_case_catches(bench):
    bench.write("idle.xml", """<scenarios format="1" suite="own">
      <case topic="data" name="idle" rule="Time passes"><wait time="1ms"/></case></scenarios>""")
    profile = bench.write("own.xml", """<profile format="1" id="own"><functions supported="3"/>
      <block table="holding" from="0" to="9" access="r"/><scenarios file="idle.xml"/></profile>""")
    idle = bench.mbconform("selfcheck", "--profile", profile, "--filter", "own/*")
    assert idle.status == 1 and "own/data/idle does not fail its own requirement under any fault" in idle.text
    blind = bench.mbconform("selfcheck", "--profile", PLAIN, "--filter", "*/fc03-*", "--fault", "coil-value-unchecked")
    assert blind.status == 1 and "no case catches the fault coil-value-unchecked" in blind.text


def test_a_missed_should_fails_only_a_strict_run(bench):
    arguments = [*SIM, "--fault", "tcp-later-requests-lost", "--filter", "*/tcp/*"]
    run = bench.run(*arguments)
    assert (run.status, run.having("warn", "fail")) == (0, {"common/tcp/requests-in-one-segment"})
    assert bench.run(*arguments, "--strict").status == 1


def test_the_seed_decides_the_bytes(bench):
    first, same, other = (bench.run(*SIM, "--filter", "*/fc16-reads-back", "--seed", seed).results["cases"] for seed in (1, 1, 2))
    assert first == same and first != other


@pytest.mark.parametrize("arguments, message", [
    (["--profile", "generc", "--sim"], "did you mean 'generic'?"),
    (["--profile", PLAIN], "exactly one target"),
    ([*SIM, "--filter", "nothing"], "no case is selected"),
    ([*SIM, "--allow", "wrte"], "--allow: 'wrte'"),
    ([*SIM, "--fault", "coil-value-uncheked"], "did you mean 'coil-value-unchecked'?"),
    ([*SIM, "--fault", "tcp"], "no fault 'tcp'; known: tcp-"),
    ([*SIM, "--timeout", "5"], "--timeout: '5' is not a duration"),
    ([*SIM, "--unit", "0"], "--unit"),
    ([*SIM, "--unit", "9", "--unused-unit", "9"], "is the address of a device"),
    ([*SIM, "--shard", "3/2"], "--shard"),
    ([*SIM, "--format", "7E1"], "8 data bits"),
])
def test_bad_usage_is_status_2(bench, arguments, message):
    run = bench.run(*arguments)
    assert run.status == 2 and message in run.text and not run.out.exists()


def test_a_faultless_device_that_holds_only_zeros_gets_the_best_grade_once_it_may_be_written(bench):
    assert "unconditionally compliant" in bench.run("--profile", PLAIN, "--sim").text
    order = bench.run("--profile", PLAIN, "--sim", "--filter", "*/data/fc0[13]-*", "--fault", "read-bits-reversed")
    assert "common/data/fc01-pattern-in-order" in order.having("fail")


def test_first_mistakes_are_named(bench):
    bench.write("list.csv", "Register;Name\n1;Flow\n")
    bench.write("rig.xml", """<rig format="1"><bus name="b"><simulated/><device name="d" profile="pact-nsx" unit="1">
        <password name="administator" env="HOME"/></device></bus></rig>""")
    for arguments, message in [([], "Subcommands:"), (["rnu"], "no command 'rnu'; did you mean 'run'?"),
                               (["run", "--sim", "--profile", "list.csv"], "list.csv:1: this is not an XML file"),
                               (["check", "rig.xml"], "rig.xml:2: attribute 'name' of <password>: the profile has no user 'administator'")]:
        done = bench.mbconform(*arguments)
        assert done.status == 2 and message in done.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_profile_from_notepad_loads_and_its_mistakes_have_lines(bench, encoding):
    text = PLAIN.read_text().replace("\n", "\r\n")
    (bench.folder / "good.xml").write_bytes(text.encode(encoding))
    (bench.folder / "bad.xml").write_bytes(text.replace("response=", "respons=").encode(encoding))
    assert bench.mbconform("list", "cases", "--profile", "good.xml").text == bench.mbconform("list", "cases", "--profile", PLAIN).text
    bad = bench.run("--profile", "bad.xml", "--sim")
    assert bad.status == 2 and "bad.xml:5: unknown attribute 'respons'" in bad.text


def test_a_rig_that_is_not_there_is_status_3_with_one_error(bench):
    for target in (["--serial", bench.folder / "no-such-port"], ["--tcp", free_port()]):
        run = bench.run("--profile", PLAIN, *target)
        assert run.status == 3 and len(run.having("error")) == 1 and not run.having("pass", "fail")
        assert run.text.count("cannot") == 1


def test_a_dry_run_opens_nothing(bench):
    run = bench.run("--profile", PLAIN, "--serial", bench.folder / "no-such-port", "--allow", "write", "--dry-run")
    assert run.status == 0 and not run.out.exists() and "Expected duration" in run.text
    lines = {line.split()[0]: line for line in run.text.splitlines() if line.startswith("  ")}
    assert lines["common/data/fc06-reads-back"].endswith(" ms")
    assert "needs --allow write,broadcast" in lines["common/framing/fc06-broadcast"]


def test_every_requirement_has_cases_or_a_reason(bench):
    rules = json.loads(bench.mbconform("list", "requirements", "--json").text)
    cases = json.loads(bench.mbconform("list", "cases", "--json").text)
    assert all(bool(rule["untestable"]) != bool(rule["cases"] or rule["in_every_case"]) for rule in rules)
    assert sorted(name for rule in rules for name in rule["cases"]) == sorted(case["id"] for case in cases)


def terminal_output(bench, **variables):
    master, slave = pty.openpty()
    environment = {"TERM": "xterm", **variables}
    with subprocess.Popen([BIN / "mbconform", "run", *SIM, "--filter", "*/fc06-first-*"], stdout=slave, env=environment):
        os.close(slave)
        output = b""
        try:
            while chunk := os.read(master, 4096):
                output += chunk
        except OSError:  # The end of a pty.
            os.close(master)
    return output


def test_a_terminal_gets_progress_and_colour_unless_told_otherwise(bench):
    assert b"\r[1/1]" in terminal_output(bench) and b"\x1b[" in terminal_output(bench)
    assert b"\x1b" not in terminal_output(bench, NO_COLOR="1")
    assert b"[1/1]" not in terminal_output(bench, CI="true")


def test_verbose_decodes_frames(bench):
    assert "= write register 0 = 0xA5C3" in bench.run(*SIM, "--filter", "*/fc06-first-*", "-v").text


def test_shards_merge_into_the_whole_and_a_missing_one_is_an_error(bench):
    arguments = [*SIM, "--fault", "coil-value-unchecked"]
    shards = [bench.run(*arguments, "--shard", f"{index}/3") for index in (1, 2, 3)]
    whole = bench.run(*arguments)
    assert sum(len(shard.verdicts) for shard in shards) == len(whole.verdicts)
    merged = bench.mbconform("merge", *(shard.out for shard in shards), "--out", "all", out=bench.folder / "all")
    assert merged.status == 1 and merged.verdicts == whole.verdicts

    green = [shard.out for shard in shards if shard.status == 0]
    partial = bench.mbconform("merge", *green, "--out", "part", out=bench.folder / "part")
    assert partial.status == 3 and len(partial.having("error")) == 1


def test_rerun_failed_takes_only_the_failures(bench):
    first = bench.run(*SIM, "--fault", "quantity-zero-accepted")
    assert first.status == 1
    assert bench.run(*SIM, "--rerun-failed", first.out).verdicts == dict.fromkeys(first.having("fail"), "pass")


def test_stored_results_of_format_1_open_whole(bench):
    merged = bench.mbconform("merge", SAMPLES, "--out", "merged", out=bench.folder / "merged")
    stored = json.loads((SAMPLES / "results.json").read_text())
    assert [{key: case[key] for key in old} for case, old in zip(merged.results["cases"], stored["cases"], strict=True)] == stored["cases"]
    assert [{key: device[key] for key in old} for device, old in zip(merged.results["devices"], stored["devices"], strict=True)] == stored["devices"]


def test_a_stored_profile_and_rig_of_format_1_still_run(bench):
    bench.environment["BENCH_PASSWORD"] = "s3cr"
    run = bench.run("--rig", SAMPLES / "rig.xml", "--device", "simulated", "--filter", "*/data/*")
    assert run.status == 0 and "common/data/fc21-reads-back" in run.having("pass")
    assert "s3cr" not in run.text + (run.out / "results.json").read_text()


def test_the_installed_program_finds_its_profiles(bench):
    assert bench.spawn("cmake", "--install", BIN.parent, "--prefix", bench.folder / "prefix").status == 0
    assert "generic" in bench.spawn(bench.folder / "prefix/bin/mbconform", "list", "profiles").text
