"""Debian's libmodbus and pymodbus servers give exactly the findings that docs/third-party-servers.md lists."""

import re

import pytest

from bench import BIN, PLAIN, ROOT

SERVERS = {"libmodbus": [BIN / "libmodbus_peer"], "pymodbus": ["/usr/bin/python3", ROOT / "fixtures/peers/pymodbus_peer.py"]}
PEERS = ["libmodbus-tcp", "libmodbus-rtu", "pymodbus-tcp", "pymodbus-rtu"]


def documented_findings(peer):
    """The table's cases are globs with {a,b} choices, and its columns are the peers in order."""
    findings = {}
    for line in (ROOT / "docs/third-party-servers.md").read_text().splitlines():
        if not line.startswith("| `"):
            continue
        cells = [cell.strip() for cell in line.split("|")[1:]]
        verdict = cells[1 + PEERS.index(peer)]
        for pattern in re.findall("`(.+?)`", cells[0]) if verdict else []:
            head, choices, tail = re.fullmatch(r"([^{]*)\{?([^}]*)\}?(.*)", pattern).groups()
            findings.update({f"common/{head}{choice}{tail}": verdict for choice in choices.split(",")})
    return findings


def start_run(bench, peer):
    library, mode = peer.split("-")
    if mode == "tcp":
        target = ["--tcp", bench.serve(*SERVERS[library], "tcp", 0)[1]]
    else:
        near, far = bench.pty_pair()
        bench.serve(*SERVERS[library], "rtu", far)
        target = ["--serial", near, "--format", "8N2"]
    return bench.run("--profile", PLAIN, *target, "--allow", "all")


@pytest.mark.parametrize("peer", PEERS)
def test_two_runs_give_the_documented_findings(bench, peer):
    runs = [start_run(bench, peer), start_run(bench, peer)]
    for run in runs:
        assert {name: verdict for name, verdict in run.verdicts.items() if verdict not in ("pass", "skip")} == documented_findings(peer)
        assert len(run.having("pass")) > 100
        assert run.status == 1
    assert runs[0].verdicts == runs[1].verdicts
    assert bench.journals() == []
