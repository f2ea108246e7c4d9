"""What a run does to a breaker's contacts: the budget of operations, and what it says of a breaker that it leaves elsewhere."""

import signal

import pytest

from bench import Relay, ask, wait_until

MICROLOGIC_CLOSE = bytes.fromhex("10 1E27 0005 0A E592")
MICROLOGIC_SIMPLE_OPEN = bytes.fromhex("10 1E13 0005 0A E038 0004 0004 0000 0000")
PACT_OPEN = "10 1F3F 0014 28 0388 000A 1101 0001 3030 3030" + " 0000" * 11 + " 1F53 1F54 1F55"
# The case, the orders to open and to close, the read of the position, and what must be said.
FAMILIES = {
    "mb3": ("close-and-open", "05 0709 FF00", "05 0708 FF00", "03 0003 0001", "found open, and is left CLOSED"),
    "dcr150d": ("control-1-closes-and-opens", "05 0100 FF00", "05 0101 FF00", "02 0022 0001", "was 0, and is left at 1"),
    "pact-nsx": ("bscm-close-breaker", PACT_OPEN, "10 1F3F 0014 28 0389", "03 0232 0001", "found open, and is left CLOSED"),
    "micrologic-com": ("breaker-close", MICROLOGIC_SIMPLE_OPEN.hex(), MICROLOGIC_CLOSE.hex(), "03 0294 0001", "found open, and is left CLOSED"),
}


def is_closed(server, profile):
    return ask(server, bytes.fromhex(FAMILIES[profile][3]))[-1] & 1 == 1


def open_breaker(bench, profile, *options):
    server = bench.sim_tcp(*options, profile=profile)[1]
    ask(server, bytes.fromhex(FAMILIES[profile][1]))
    wait_until(lambda: not is_closed(server, profile), "the breaker to open")
    return server


def rig_of(bench, profile, address, operations=5, actions=""):
    return bench.write(
        "rig.xml",
        f'<rig format="1"><bus name="lan"><tcp address="{address}"/><device name="dut" profile="{profile}" unit="1" '
        f'allow="write,erase,operate" operations="{operations}">{actions}</device></bus></rig>',
    )


def cut_off(bench, run, number, rig):
    """Returns what the clean-up printed, or else `restore`."""
    run.process.send_signal(number)
    assert run.status == (3 if number == signal.SIGINT else -number)
    last = run if number == signal.SIGINT else bench.mbconform("restore", "--rig", rig)
    assert last.text and bench.journals() == [], last.text
    return last.text


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("profile", FAMILIES)
def test_a_run_that_is_cut_off_after_closing_says_so_and_moves_nothing(bench, profile, number):
    case, _, close, _, said = FAMILIES[profile]
    relay = Relay(open_breaker(bench, profile))
    relay.holds = lambda pdu: pdu.startswith(bytes.fromhex(close))
    rig = rig_of(bench, profile, relay.address)
    run = bench.run("--rig", rig, "--timeout", "10min", "--filter", f"*/commands/{case}")
    assert relay.is_holding.wait(120)
    assert said in cut_off(bench, run, number, rig)
    assert is_closed(relay.server, profile)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_rig_action_on_a_micrologic_is_taken_back_after_a_run_that_is_cut_off(bench, number):
    relay = Relay(bench.sim_tcp(profile="micrologic-com")[1])
    cover = bench.folder / "cover-is-open"
    actions = "".join(
        f'<action name="{name}"><arg>{program}</arg><arg>{cover}</arg></action>' for name, program in (("open-cover", "touch"), ("close-cover", "rm"))
    )
    relay.holds = lambda pdu: cover.exists()
    rig = rig_of(bench, "micrologic-com", relay.address, actions=actions)
    run = bench.run("--rig", rig, "--timeout", "10min", "--filter", "*/protection-cover-open")
    assert relay.is_holding.wait(120)
    cut_off(bench, run, number, rig)
    assert not cover.exists()


def test_an_mb3_that_was_found_open_is_opened_again_by_a_case_that_fails(bench):
    server = open_breaker(bench, "mb3", "--fault", "operation-event-wrong")
    run = bench.run("--rig", rig_of(bench, "mb3", server), "--filter", "mb3/commands/close-and-open")
    assert run.having("fail") and not is_closed(server, "mb3")


def test_the_firing_of_an_mb3_timer_counts_against_the_budget(bench):
    rig = bench.write("rig.xml", '<rig format="1"><bus name="line"><simulated/><device name="dut" profile="mb3" unit="1" operations="2"/></bus></rig>')
    run = bench.run("--rig", rig, "--filter", "mb3/commands/timer-fires-*")
    assert run.verdicts == {"mb3/commands/timer-fires-once": "pass", "mb3/commands/timer-fires-weekly": "skip"}
