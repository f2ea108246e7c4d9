"""Rig files, locks, rig actions and the doctor."""

import os
import pty
import termios
import threading

import pytest

from bench import PLAIN, ROOT

POWER_UP = "common/diagnostics/power-up-resets-counters"


def rig_with(bench, inside_device="", link="<simulated/>", device='profile="generic" unit="1"'):
    return bench.write("rig.xml", f'<rig format="1">\n<bus name="a">\n{link}\n<device name="d" {device}>\n{inside_device}\n</device></bus></rig>')


def command(*words, timeout="60s"):
    return f'<action name="power-cycle" timeout="{timeout}">' + "".join(f"<arg>{word}</arg>" for word in words) + "</action>"


def test_the_simulated_rig_passes(bench):
    run = bench.run("--rig", ROOT / "rigs/simulated.xml")
    assert run.status == 0
    broadcast = {case["device"]: case["verdict"] for case in run.results["cases"] if case["id"].endswith("/fc06-broadcast")}
    assert broadcast == {"feeder-1": "skip", "feeder-2": "skip", "incomer": "pass"}


def test_the_template_rig_loads(bench):
    rig = bench.write("rig.xml", (ROOT / "rigs/bench.xml").read_text().replace("my-device.xml", str(ROOT / "rigs/my-device.xml")))
    run = bench.run("--rig", rig, "--dry-run")
    assert run.status == 0 and run.text.count("profile my-device") == 4


def test_allow_narrows_a_rig_but_never_widens_it(bench):
    def allowed(*options):
        run = bench.run("--rig", ROOT / "rigs/simulated.xml", "--device", "feeder-2", "--filter", "*/fc03-first-0", *options)
        return [device["allowed"] for device in run.results["devices"]]

    assert allowed("--allow", "all") == [["write", "erase"]]
    assert allowed("--allow", "write,operate") == [["write"]]


@pytest.mark.parametrize("changes, message", [
    ({"link": '<serial path="x" baudrate="9600"/>'}, "rig.xml:3: unknown attribute 'baudrate'"),
    ({"link": '<simulated/><tcp address="localhost:502"/>'}, "rig.xml:2: <bus> needs exactly one"),
    ({"link": '<simulated/><neighbour unit="1"/>'}, "unit 1 of bus 'a' is already on line 4"),
    ({"device": 'profile="missing.xml" unit="1"'}, "rig.xml:4: attribute 'profile'"),
    ({"inside_device": '<action name="trip"/>'}, "rig.xml:5: <action> needs either"),
    ({"inside_device": '<password name="operator" env="NOT_SET_ANYWHERE"/>'}, "rig.xml:5: the environment variable NOT_SET_ANYWHERE is not set"),
])
def test_a_bad_rig_names_line_and_cause(bench, changes, message):
    run = bench.run("--rig", rig_with(bench, **changes))
    assert run.status == 2 and message in run.text


def test_an_action_gets_its_arguments_without_a_shell(bench):
    assert bench.run("--rig", rig_with(bench, command("touch", "a $HOME; b")), "--filter", POWER_UP).verdicts == {POWER_UP: "pass"}
    assert (bench.folder / "a $HOME; b").exists()


def test_a_dry_run_performs_no_action(bench):
    assert bench.run("--rig", rig_with(bench, command("touch", "touched")), "--filter", POWER_UP, "--dry-run").status == 0
    assert not (bench.folder / "touched").exists()


@pytest.mark.parametrize("action, message", [
    (command("ls", "no-such-relay"), "exit status 2: ls: cannot access"),
    (command("sleep", "600", timeout="200ms"), "did not finish within 200 ms"),
    (command("./no-such-program"), "cannot run"),
])
def test_an_action_that_fails_is_an_error_not_a_verdict(bench, action, message):
    bench.environment["LC_ALL"] = "C"
    run = bench.run("--rig", rig_with(bench, action), "--filter", POWER_UP)
    assert run.status == 3 and run.verdicts == {POWER_UP: "error"} and message in run.text


@pytest.mark.parametrize("answer, verdict", [(b"\n", "pass"), (b"skip\n", "skip"), (None, "skip")])
def test_a_prompt_needs_an_operator(bench, answer, verdict):
    rig = rig_with(bench, '<action name="power-cycle" prompt="Pull the plug."/>')
    master, slave = pty.openpty()
    run = bench.run("--rig", rig, "--filter", POWER_UP, **({"stdin": slave} if answer else {}))
    if answer:
        run.await_output("Pull the plug.")
        os.write(master, answer)
    assert run.verdicts == {POWER_UP: verdict}
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize("kind", ["serial", "tcp"])
def test_a_port_is_locked_until_its_holder_dies(bench, kind):
    where = (bench.sim_pty if kind == "serial" else bench.sim_tcp)()[1]
    alias = os.path.realpath(where) if kind == "serial" else where.replace("127.0.0.1", "localhost")
    quick = ["--profile", PLAIN, "--filter", "*/fc03-first-0", f"--{kind}"]
    holder = bench.run("--profile", PLAIN, f"--{kind}", where, "--filter", "*/other-unit", "--filter", "*/tcp/length-beyond-data", "--repeat", 10000, "-v")
    holder.await_output("received")

    refused = bench.run(*quick, alias)
    assert refused.status == 3 and f"pid {holder.process.pid}" in refused.text
    assert bench.run(*quick, alias, "--wait", "200ms").status == 3
    waiter = bench.run(*quick, alias, "--wait")
    waiter.await_output("waiting")
    holder.process.kill()
    assert waiter.status == 0


def test_two_real_buses_run_in_one_go(bench):
    buses = [f'<tcp address="{bench.sim_tcp()[1]}"/>', f'<serial path="{bench.sim_pty("--fault", "coil-value-unchecked")[1]}"/>']
    rig = bench.write("rig.xml", '<rig format="1">' + "".join(
        f'<bus name="b{n}">{link}<device name="d{n}" profile="{PLAIN}" unit="1" allow="write"/></bus>' for n, link in enumerate(buses)) + "</rig>")
    run = bench.run("--rig", rig, "--filter", "*/fc05-illegal-value")
    assert [(case["device"], case["verdict"]) for case in run.results["cases"]] == [("d0", "pass"), ("d1", "fail")]


def test_the_doctor_says_what_a_rig_can_judge(bench):
    def lines(adapter, baud):
        doctor = bench.mbconform("doctor", "--profile", "generic", "--sim", "--sim-adapter", adapter, "--baud", baud)
        assert doctor.status == 0
        return {line[11:33].strip(): line[34:] for line in doctor.text.splitlines()}

    coarse, fine = lines("usb-16ms,echo", 19200), lines("usb-1ms", 1200)
    assert "cannot be tested" in coarse["t1.5 within a reply"] and "can be tested" in coarse["response deadline"]
    assert "can be tested" in fine["t1.5 within a reply"] and "can be tested" in fine["t1.5 within a request"]
    assert coarse["echo"].startswith("the adapter echoes") and fine["echo"] == "the adapter does not echo"
    assert "31, 32, 33, 64" in fine["packet sizes"]


def test_the_doctor_finds_a_silent_device_and_who_holds_the_port(bench):
    server, port = bench.sim_pty()
    doctor = bench.mbconform("doctor", "--profile", PLAIN, "--serial", port, "--unit", 9, "--timeout", "100ms")
    assert doctor.status == 3 and "unit 9 does not answer" in doctor.text and f"pid {server.process.pid}" in doctor.text


def test_the_doctor_scans_for_the_baud_rate(bench):
    master, slave = pty.openpty()

    def answer_at_9600_only():
        try:
            while request := os.read(master, 300):
                if termios.tcgetattr(slave)[4] == termios.B9600 and request == bytes.fromhex("01 03 00 00 00 01 84 0A"):
                    os.write(master, bytes.fromhex("01 03 02 12 34 B5 33"))
        except OSError:  # The end of a pty.
            pass

    threading.Thread(target=answer_at_9600_only, daemon=True).start()
    doctor = bench.mbconform("doctor", "--profile", PLAIN, "--serial", os.ttyname(slave), "--scan", "--timeout", "500ms")
    assert doctor.status == 3 and "use --baud 9600" in doctor.text
    os.close(slave)
