"""The rules of the source tree that the compiler cannot enforce. CONTRIBUTING.md explains them."""

import re

import pytest

from bench import ROOT

OS_HEADER = re.compile(r"#include <(sys/.*|linux/.*|csignal|boost/(asio|process).*|(?!libserialport|zip)\w+\.h)>")


def sources(*folders):
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.[ch]pp")]
    assert files
    return {str(file.relative_to(ROOT)): file.read_text() for file in files if not file.stem.endswith("_test")}


def breaking(pattern, files, but=()):
    return sorted(name for name, text in files.items() if re.search(pattern, text) and not name.startswith(but))


PRODUCT = sources("harness", "suites", "reports", "app", "fixtures/devices")


@pytest.mark.parametrize("pattern, allowed", [
    pytest.param(OS_HEADER, ("harness/platform/", "harness/link/"), id="system headers"),
    pytest.param(r"[=!]= Framing::|Framing::\w+ [=!]=", (), id="comparing a framing"),
    pytest.param(r"fmt::print|\bf?puts\(|printf\(|std::c(out|err)|spdlog", ("app/cli/", "harness/platform/console"),
                 id="printing"),
    pytest.param(r"stop_on_signals\(", ("app/cli/program", "harness/platform/signals"), id="signal handlers"),
    pytest.param(r'#include "compat/', ("harness/api/device.hpp",), id="old names"),
])
def test_only_its_place_has_it(pattern, allowed):
    assert breaking(pattern, PRODUCT, allowed) == []
    assert not allowed or breaking(pattern, PRODUCT), "the pattern finds nothing, even where it should"


def test_the_engine_knows_no_family_report_or_command():
    assert breaking(r'#include "(suites|fixtures|reports|app)/', sources("harness")) == []


def test_suites_use_the_public_api_alone():
    # The scenario suite also reads a file format of its own.
    assert breaking(r'#include "harness/(?!api/\w+\.hpp)', sources("suites"), ("suites/scenario/",)) == []


def test_each_header_says_what_it_is_for():
    headers = {name: text for name, text in PRODUCT.items() if name.endswith(".hpp")}
    tops = {name: text.split("\nnamespace")[0] for name, text in headers.items()}
    assert [name for name, top in tops.items() if not re.search(r"^// \S", top, re.M)] == []
