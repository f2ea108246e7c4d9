"""docs/tutorial.md: its commands are run as they are printed, and print what the page shows."""

import re
import shutil

import pytest

from bench import BIN, ROOT

PAGE = (ROOT / "docs/tutorial.md").read_text()
EXAMPLE = ROOT / "examples/tutorial"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.S | re.M)


def test_each_command_prints_what_the_page_shows(bench):
    shutil.copytree(EXAMPLE, bench.folder, dirs_exist_ok=True)
    bench.environment["PATH"] = f"{BIN}:{bench.environment['PATH']}"
    steps = [step.splitlines() for block in blocks("console") for step in re.split(r"^\$ ", block, flags=re.M)[1:]]
    assert len(steps) >= 8
    for command, *shown in steps:
        done = bench.spawn("sh", "-c", command)
        status = re.search(r"# exits with (\d)", command)
        assert done.status == (int(status[1]) if status else 0), f"{command}\n{done.text}"
        # Three dots stand for whatever the page leaves out.
        pattern = ".*".join(re.escape(part.strip()) for part in "\n".join(shown).split("..."))
        assert re.fullmatch(pattern, done.text.strip(), re.S), f"{command}\n{done.text}"
    assert "pump/logs/wraps" in (bench.folder / "results/report.html").read_text()


def test_the_page_quotes_the_files_as_they_are():
    def plain(text):
        return "\n".join(line.strip() for line in text.splitlines())

    files = [plain(file.read_text()) for file in EXAMPLE.iterdir()]
    assert blocks("xml") and blocks("csv")
    for block in blocks("xml") + blocks("csv"):
        assert any(plain(block) in text for text in files), block


@pytest.mark.parametrize("fault, scenario", [("command-never-finishes", "pump/commands/self-test"), ("session-never-lapses", "pump/sessions/times-out"),
                                             ("session-lapses-early", "pump/sessions/times-out"), ("full-log-drops-entries", "pump/logs/wraps")])
def test_a_fault_fails_its_scenario_and_no_other(bench, fault, scenario):
    shutil.copytree(EXAMPLE, bench.folder, dirs_exist_ok=True)
    assert bench.mbconform("import", "pump.csv", "--numbering", "modicon", "--out", "draft.xml").status == 0
    run = bench.run("--profile", "pump.xml", "--sim", "--filter", "pump/*", "--fault", fault)
    assert run.having("fail") == {scenario}
    assert len(run.having("pass")) == 2
