"""`run --duration`, and what it leaves."""

import json
import signal
import subprocess

import jsonschema

from bench import PLAIN, ROOT, wait_until

READS = ["--filter", "common/data/fc03-reply-sizes"]


def test_the_trace_has_every_round_and_the_other_files_stay_small(bench):
    run = bench.run("--profile", PLAIN, "--sim", *READS, "--duration", "2min")
    assert run.status == 0, run.text
    jsonschema.validate(run.results, json.loads((ROOT / "schemas/results.schema.json").read_text()))
    soak = run.results["devices"][0]["soak"]
    replies = sum(period["replies"] for period in soak["periods"])
    assert run.results["cases"][0]["rounds"]["pass"] == soak["rounds"] > 50
    assert f"Soak of {soak['rounds']} rounds with {replies} replies" in run.text
    assert (run.out / "junit.xml").stat().st_size < 3000 and (run.out / "results.json").stat().st_size < 100_000
    page = (run.out / "report.html").read_text()
    assert f"Soak of {soak['rounds']} rounds" in page and page.count(" pass</td>") == len(soak["periods"])

    packets = subprocess.run(["tshark", "-r", run.out / "trace.pcapng", "-Y", 'modbus && frame.comment contains "fc03-reply-sizes"'],
                             capture_output=True, text=True, check=True).stdout
    assert packets.count("Response") >= replies

    verify = bench.mbconform("verify", run.out, "--replay")
    assert verify.status == 0 and "a soak has a trace, but no recording" in verify.text


def test_an_interrupted_soak_keeps_its_counts(bench):
    run = bench.run("--profile", PLAIN, "--tcp", bench.sim_tcp()[1], *READS, "--duration", "8h", "-v")
    run.await_output("received")
    wait_until(lambda: run.log.read_text().count("received") > 200, "some rounds")
    run.process.send_signal(signal.SIGINT)
    assert run.status == 3
    assert run.results["cases"][0]["rounds"]["pass"] > 1
    assert bench.mbconform("verify", run.out).status == 0


def test_a_soak_takes_no_retries(bench):
    run = bench.run("--profile", PLAIN, "--sim", "--duration", "1h", "--retries", "1")
    assert run.status == 2 and "--duration" in run.text
