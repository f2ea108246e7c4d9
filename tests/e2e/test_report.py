"""report.html and the HTML of diff in headless Chromium, and the grade and diff from the command line."""

import json
import re
import subprocess

import pytest

from bench import PLAIN, ROOT
from browser import Browser

CASE = "common/exceptions/fc05-illegal-value"
SIM = ["--profile", PLAIN, "--sim"]
FAULT = ["--fault", "coil-value-unchecked"]
SOME = ["--filter", "*/fc05-*", "--filter", "*/fc03-deadline"]
MARKUP = """</title></script>'"><img src=x onerror="window.ran=1"><script>window.ran=1</script>{{started}}&amp;"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("chromium"))
    yield started
    started.close()


def folder_of(run):
    assert run.results
    return run.out


def bundle_from(bench, results):
    """merge writes the reports of any results."""
    part, out = bench.fresh("part"), bench.fresh("out")
    part.mkdir()
    (part / "results.json").write_text(json.dumps(results))
    return folder_of(bench.mbconform("merge", part, "--out", out, out=out))


def test_a_failure_comes_first_and_is_found_by_filter_and_search(bench, browser):
    run = bench.run(*SIM, *FAULT)
    browser.open(folder_of(run) / "report.html")
    assert browser.texts(".grade strong") == ["not conformant"] and "SIMULATED" in browser.texts("body > :first-child")[0]
    assert browser.texts(".finding h3 code") == [CASE]
    assert browser.texts(".finding mark") == ["85", "03", "05", "00 00 12 34"]
    assert len(browser.texts(".rule .chip.fail")) == 1 and "limit 1 s" in browser.texts("figure text")
    timed = [name for name in run.having("pass") if "/timing/" in name]
    assert sorted(browser.texts(".timeline h3 code")) == sorted(timed) != []
    assert browser.evaluate("document.querySelectorAll('.case').length") == len(run.verdicts)

    browser.evaluate("document.querySelector('[data-only=fail]').click()")
    assert [text.split()[1] for text in browser.texts(".case")] == [CASE] and browser.texts(".timeline") == []
    browser.evaluate("document.querySelector('[data-only=fail]').click()")
    browser.search("FC03-deadline")
    assert browser.texts(".case a") == browser.texts(".timeline h3 code") == ["common/timing/fc03-deadline"]
    assert browser.texts(".finding") == [] and "Filtered by" in browser.texts("#narrowed")[0]
    assert browser.complaints() == []


def test_wrong_values_are_marked_in_the_bytes_of_the_reply(bench, browser):
    run = bench.run("--profile", "generic", "--sim", "--fault", "read-before-write", "--filter", "*/data/fc23-*")
    browser.open(folder_of(run) / "report.html")
    expected, received = (browser.texts(f"[data-label={label}] [data-field=data] mark") for label in ("expected", "received"))
    assert len(expected) == len(received) > 0 and all(one != other for one, other in zip(expected, received))


def test_each_printed_page_says_simulated_and_no_case_stays_folded(bench, browser):
    run = bench.run(*SIM, *FAULT, *SOME)
    browser.open(folder_of(run) / "report.html")
    browser.print_to(bench.folder / "report.pdf")
    text = subprocess.run(["pdftotext", "-layout", bench.folder / "report.pdf", "-"], check=True, capture_output=True, text=True).stdout
    pages = text.split("\f")[:-1]
    assert len(pages) > 1 and all("SIMULATED RUN" in page and "not a certificate" in page and "dut, firmware unknown, 2" in page for page in pages)
    assert "Not conformant" in pages[0] and all(name in text for name in run.verdicts)


def test_text_from_devices_and_users_stays_text(bench, browser):
    words = {"verdict", "kind", "level", "bytes"}

    def marked_up(value, key=""):
        if isinstance(value, dict):
            return {name: marked_up(part, name) for name, part in value.items()}
        if isinstance(value, list):
            return [marked_up(part) for part in value]
        return value + MARKUP if isinstance(value, str) and key not in words else value

    clean, faulty = (marked_up(bench.run(*SIM, *SOME, *fault).results) for fault in ([], FAULT))
    faulty["meta"] = {MARKUP: MARKUP}
    faulty["cases"].append({"device": "second" + MARKUP, "id": MARKUP, "verdict": "fail", "waiver": {"reason": MARKUP}})
    old, new = bundle_from(bench, clean), bundle_from(bench, faulty)
    assert bench.mbconform("diff", old, old, new, "--out", "diff.html").status == 1
    for page in (bench.folder / "diff.html", new / "report.html"):
        browser.open(page)
        assert browser.evaluate("[window.ran, document.images.length, document.scripts.length]") == [None, 0, 1]
        assert MARKUP in browser.texts("main")[0] and browser.complaints() == []
    assert browser.texts("h1")[0].endswith(MARKUP)
    browser.evaluate("device.selectedIndex = 2; device.dispatchEvent(new Event('change'))")
    assert browser.texts(".finding h3 code") == [f"second{MARKUP} {MARKUP}"]


def test_a_report_of_20000_cases_stays_small_and_can_be_searched(bench, browser):
    cases = [{"device": "dut", "id": f"big/data/case-{number}-of", "verdict": "pass" if number % 10 else "fail",
              "requirement": {"id": f"rule-{number // 20}", "source": "Manual 1", "level": "MUST", "text": "A rule"}}
             for number in range(20000)]
    page = bundle_from(bench, {"format": 1, "cases": cases}) / "report.html"
    browser.open(page)
    # What makes a page slow is its size, and how much of it is laid out.
    assert page.stat().st_size < 4_000_000 and browser.texts(".case") == []
    assert len(browser.texts(".finding")) == 500 and "1500 more findings" in browser.texts(".notice")[0]
    browser.search("case-19990-of")
    assert browser.texts(".case") == ["fail big/data/case-19990-of"]


def test_the_grade_is_incomplete_for_any_part_of_a_run(bench):
    generic = ["--profile", "generic", "--sim"]
    shards = [bench.run(*generic, "--shard", f"{index}/2") for index in (1, 2)]
    faulty = bench.run(*generic, *FAULT, *SOME)
    for part in (*shards, bench.run(*generic, *SOME), bench.run(*generic, "--rerun-failed", folder_of(faulty))):
        assert part.results["grade"] == "incomplete" and "Grade of dut (simulated): incomplete: only " in part.text
    whole = bench.mbconform("merge", *(shard.out for shard in shards), "--out", "whole", out=bench.folder / "whole")
    assert whole.results["grades"] == [{"device": "dut", "grade": "unconditionally compliant", "reasons": []}]


def test_the_grade_is_incomplete_if_writes_could_not_be_tried(bench):
    run = bench.run("--profile", ROOT / "rigs/my-device.xml", "--sim")
    assert run.status == 0 and run.results["grade"] == "incomplete"
    case = next(case for case in run.results["cases"] if case["id"] == "common/data/fc06-reads-back")
    assert case["message"].startswith("not tested: the profile has no scratch block") and "inapplicable" not in case


def test_diff_tells_a_regression_from_a_fix_and_a_slower_firmware(bench, browser):
    clean, faulty, slow = (folder_of(bench.run(*SIM, *SOME, *fault)) for fault in ([], FAULT, ["--fault", "reply-late"]))
    broken = bench.mbconform("diff", clean, faulty)
    assert broken.status == 1 and f"pass -> fail  {CASE}" in broken.text
    assert "write coil 0 = 0x1234: was exception 03, illegal data value; now a normal reply" in broken.text
    fixed = bench.mbconform("diff", faulty, clean, "--format", "markdown")
    assert fixed.status == 0 and f"| {CASE} | fail -> pass |" in fixed.text
    same = bench.mbconform("diff", clean, clean)
    assert same.status == 0 and same.text.endswith("\n0 regressions, 0 fixes\n")
    assert re.search(r"function 03 on RTU, median .* slower", bench.mbconform("diff", clean, slow).text)

    assert bench.mbconform("diff", faulty, clean, faulty, "--out", "diff.html").status == 1
    browser.open(bench.folder / "diff.html")
    browser.search(CASE)
    assert browser.texts(".matrix td") == [CASE, "fail", "pass fix", "fail regression"]
    assert browser.texts(".grade strong") == ["1 regression"] and browser.complaints() == []


def test_diff_refuses_bad_folders_and_leaves_a_bundle_as_it_is(bench):
    out = folder_of(bench.run(*SIM, "--filter", CASE))
    for arguments, cause in [([out], "at least two"), ([out, "nowhere"], "nowhere/results.json"),
                             ([out, out, "--out", out / "report.html"], "is in the bundle"),
                             ([out, out, "--out", "no/such/diff.md"], "--out")]:
        refused = bench.mbconform("diff", *arguments)
        assert refused.status == 2 and cause in refused.text
    assert bench.mbconform("verify", out, "--replay").status == 0 and "report.html" in (out / "SHA256SUMS").read_text()
