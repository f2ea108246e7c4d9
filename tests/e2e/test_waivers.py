"""--waivers, and the stored file of format 1."""

import re
import xml.etree.ElementTree as ElementTree

from bench import ROOT, SAMPLES
from evidence import CASE, FAULTY, FEW

WAIVERS = SAMPLES / "waivers.xml"
GENERIC = ["--profile", "generic", "--sim"]


def test_a_waived_failure_passes_ci_and_stays_a_failure(bench):
    run = bench.run(*GENERIC, "--fault", "coil-value-unchecked", "--filter", CASE, "--waivers", WAIVERS)
    assert (run.status, run.verdicts, run.results["summary"]["waived"]) == (0, {CASE: "fail"}, 1)
    assert run.results["cases"][0]["waiver"] == {"reason": "Any value is taken for OFF; mended in 1.10", "expires": "2999-12-31"}
    junit = ElementTree.parse(run.out / "junit.xml")
    assert junit.getroot().get("failures") == "0" and junit.find(".//skipped").get("message").startswith("fail, waived until 2999-12-31")
    assert "FAIL (waived)" in run.text and (run.out / "inputs/waivers.xml").read_bytes() == WAIVERS.read_bytes()
    assert bench.mbconform("merge", run.out, "--out", "merged").status == 0


def test_an_expired_waiver_fails_and_one_that_is_not_needed_is_reported(bench):
    run = bench.run(*GENERIC, "--fault", "quantity-zero-accepted", "--filter", "*/fc01-quantity-zero", "--filter", "*/fc03-quantity-zero", "--filter", CASE,
                    "--waivers", WAIVERS)
    assert run.status == 1 and "2 fail (1 waived)" in run.text
    assert "fc01-quantity-zero: its waiver expired on 2020-02-29" in run.text and f"{CASE}: passes now" in run.text


def test_a_range_needs_a_firmware_version(bench):
    unknown = bench.run(*FAULTY, "--waivers", WAIVERS)
    assert unknown.status == 1 and "--meta firmware=VERSION" in unknown.text
    assert [bench.run(*FAULTY, "--waivers", WAIVERS, "--meta", f"firmware={version}").status for version in ("1.9", "1.10")] == [0, 1]


def test_check_and_the_schema_agree(bench):
    manual = bench.write("manual.xml", re.search(r"```xml\n(.*?)```", (ROOT / "docs/waivers.md").read_text(), re.DOTALL)[1])
    bad = bench.write("bad.xml", WAIVERS.read_text().replace("2020-02-29", "2021-02-29"))
    for file, is_good in ((WAIVERS, True), (manual, True), (bad, False)):
        assert (bench.spawn("xmllint", "--noout", "--schema", ROOT / "schemas/waivers.xsd", file).status == 0) == is_good
        assert (bench.mbconform("check", file).status == 0) == is_good
    assert "ok, 3 waivers" in bench.mbconform("check", WAIVERS).text
    run = bench.run(*FEW, "--waivers", bad)
    assert run.status == 2 and "bad.xml:7" in run.text and not run.out.exists()
