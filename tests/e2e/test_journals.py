"""Which journal belongs to which device, with real processes."""

import os
import re
import shutil
import signal

from bench import PLAIN, SAMPLES, ask, wait_until
from test_safety import PATTERN, READ_ALL, filled_device, kill_after_a_write


def test_a_journal_of_another_unit_address_is_named_and_stops_writes(bench):
    relay = filled_device(bench)
    target = kill_after_a_write(bench, relay)
    [journal] = bench.journals()
    relay.requests.clear()
    for more in ([], ["--drop"]):
        refused = bench.mbconform("restore", *target, "--unit", 255, *more)
        assert refused.status == 3 and f"{journal} (unit 1 on" in refused.text
        assert "nothing to restore" not in refused.text
    run = bench.run(*target, "--unit", 255, "--allow", "write")
    assert run.status == 3 and str(journal) in run.text and relay.requests == []
    assert bench.mbconform("verify", "--replay", "--strict", run.out).status == 0
    doctor = bench.mbconform("doctor", *target, "--unit", 255)
    assert doctor.status == 3 and str(journal) in doctor.text

    # A journal of release 0.1 does not name its port.
    shutil.copy(SAMPLES / "journal.xml", journal)
    assert bench.mbconform("restore", *target, "--unit", 255).status == 3


def test_a_journal_under_another_name_of_the_port_is_named_and_stops_writes(bench):
    link = bench.sim_pty()[1]
    run = bench.run("--profile", PLAIN, "--serial", link, "--allow", "write", "--filter", "*/fc16-fills-*",
                    "--repeat", 1000)

    def has_journal_while_stopped():
        run.process.send_signal(signal.SIGCONT)
        wait_until(bench.journals, "the first write")
        run.process.send_signal(signal.SIGSTOP)
        os.waitpid(run.process.pid, os.WUNTRACED)
        return bench.journals()

    wait_until(has_journal_while_stopped, "a journal")
    run.process.kill()
    assert run.status == -signal.SIGKILL
    (bench.folder / "alias").symlink_to(link)
    for name in (os.path.realpath(link), bench.folder / "alias"):
        target = ["--profile", PLAIN, "--serial", name]
        refused = bench.mbconform("restore", *target)
        assert refused.status == 3 and f"unit 1 on {link}" in refused.text
        assert "refusing to write" in bench.run(*target, "--allow", "write").text
    assert bench.mbconform("restore", "--profile", PLAIN, "--serial", link).status == 0
    assert bench.journals() == []


def test_a_journal_of_another_port_or_of_a_listed_neighbour_stops_nothing(bench):
    relay = filled_device(bench)
    kill_after_a_write(bench, relay)
    other = ["--profile", PLAIN, "--tcp", relay.server]
    writing = ["--allow", "write", "--filter", "*/fc16-first-0"]
    assert bench.run(*other, *writing).status == 0
    nothing = bench.mbconform("restore", *other)
    assert nothing.status == 0 and "nothing to restore" in nothing.text and str(bench.journals()[0]) in nothing.text

    relay.server = bench.sim_tcp("--unit", 2)[1]
    rig = bench.write("rig.xml", f"""<rig format="1"><bus name="b"><tcp address="{relay.address}"/>
        <device name="second" profile="{PLAIN}" unit="2"/><neighbour unit="1"/></bus></rig>""")
    assert bench.run("--rig", rig, *writing).status == 0


def test_restore_refuses_a_device_with_an_identity_if_the_journal_has_none(bench):
    profile = SAMPLES / "profile.xml"
    relay = filled_device(bench, profile)
    target = kill_after_a_write(bench, relay, profile)
    [journal] = bench.journals()
    journal.write_text(re.sub('identity="[^"]*"', 'identity=""', journal.read_text()))
    relay.requests.clear()
    refused = bench.mbconform("restore", *target)
    assert refused.status == 3 and "--force" in refused.text
    assert {pdu[0] for pdu in relay.requests} <= {3, 17, 43}
    assert bench.mbconform("restore", *target, "--force").status == 0
    assert ask(relay.server, READ_ALL)[2:] == PATTERN


def test_restore_says_when_it_cannot_check_the_identity(bench):
    relay = filled_device(bench)
    restored = bench.mbconform("restore", *kill_after_a_write(bench, relay))
    assert restored.status == 0 and "cannot check" in restored.text


def test_restore_tries_every_device_of_a_rig(bench):
    relays = [filled_device(bench), filled_device(bench)]
    kill_after_a_write(bench, relays[0])
    [first] = bench.journals()
    kill_after_a_write(bench, relays[1])
    first.write_text(first.read_text().replace('profile="', 'profile="other-'))
    buses = "".join(f"""<bus name="b{index}"><tcp address="{relay.address}"/>
        <device name="d{index}" profile="{PLAIN}" unit="1"/></bus>""" for index, relay in enumerate(relays))
    restored = bench.mbconform("restore", "--rig", bench.write("rig.xml", f'<rig format="1">{buses}</rig>'))
    assert restored.status == 2 and str(first) in restored.text
    assert ask(relays[1].server, READ_ALL)[2:] == PATTERN and bench.journals() == [first]
