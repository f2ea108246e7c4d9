"""The three ways to install, each used from an unrelated folder."""

import os
import shutil
import subprocess

import pytest

from bench import BIN, ROOT

BUILD = BIN.parent


def shell(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_runs_on_its_own(bench, prefix):
    program = prefix / "bin/mbconform"
    assert bench.spawn(program, "--version").text.startswith("mbconform 0.")
    # Only this copy has the profile, so finding it shows where the program looks.
    profiles = prefix / "share/mbconform/profiles"
    (profiles / "installed.xml").write_text('<profile format="1" id="installed" extends="mb3"/>')
    run = bench.run("--profile", "installed", "--sim", program=program)
    assert run.status == 0 and len(run.having("pass")) > 100, run.text
    assert (run.out / "report.html").exists() and (prefix / "share/mbconform/schemas/profile.xsd").exists()


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    shell("cpack", "-B", folder, "--config", BUILD / "CPackConfig.cmake")
    for package in folder.glob("*.deb"):
        shell("dpkg-deb", "--extract", package, folder / "root")
    return folder


def test_the_deb_has_the_program_and_names_what_it_needs(bench, packages):
    [package] = packages.glob("mbconform_*.deb")
    needs = shell("dpkg-deb", "--field", package, "Depends")
    assert all(library in needs for library in ("libserialport0", "libpugixml1", "libssl3", "libzip4", "libspdlog1")), needs
    # A database of its own, with what this machine has: dpkg checks the dependencies and changes nothing outside.
    database = bench.folder / "root/var/lib/dpkg"
    (database / "updates").mkdir(parents=True)
    shutil.copy("/var/lib/dpkg/status", database)
    shell("dpkg", "--root", bench.folder / "root", "--log", bench.folder / "dpkg.log", "--force-not-root", "--force-bad-path", "--install", package)
    assert_runs_on_its_own(bench, bench.folder / "root/usr")


def test_the_manual_page_and_the_completion_know_the_options(packages):
    share = packages / "root/usr/share"
    page = subprocess.run(["man", "--warnings", "--local-file", share / "man/man1/mbconform.1.gz"], capture_output=True, text=True)
    assert "--duration" in page.stdout and "selfcheck" in page.stdout and not page.stderr

    def complete(*words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _mbconform "$1"; echo "${COMPREPLY[@]}"'
        path = {"PATH": f"{packages}/root/usr/bin:{os.environ['PATH']}"}
        return shell("bash", "-c", script, share / "bash-completion/completions/mbconform", "mbconform", *words, env=path).split()

    assert complete("ver") == ["verify"]
    assert complete("run", "--dry") == ["--dry-run"]
    assert complete("run", "--profile", "micro") == ["micrologic-com"]


def build_against(packages, source):
    shell("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={packages}/root/usr")
    shell("cmake", "--build", source / "build")
    return source / "build/mailbox-conform"


def test_a_family_outside_the_tree_brings_its_suite_and_its_simulator(bench, packages):
    source = shutil.copytree(ROOT / "examples/cpp-suite", bench.folder / "suite")
    program = build_against(packages, source)
    arguments = ["--profile", source / "mailbox.xml", "--filter", "mailbox/*"]
    assert bench.run(*arguments, "--sim", program=program).verdicts == {"mailbox/data/keeps-a-message": "pass"}
    faulty = bench.run(*arguments, "--sim", "--fault", "message-fades", program=program)
    assert faulty.verdicts == {"mailbox/data/keeps-a-message": "fail"}
    assert bench.spawn(program, "verify", "--replay", "--strict", faulty.out).status == 0
    selfcheck = bench.spawn(program, "selfcheck", *arguments)
    assert selfcheck.status == 0 and "1 of 1 faults" in selfcheck.text, selfcheck.text


def test_the_example_of_release_0_1_builds_and_runs(bench, packages):
    source = shutil.copytree(ROOT / "tests/samples/cpp-suite-1", bench.folder / "suite")
    program = build_against(packages, source)
    arguments = ["--profile", source / "mailbox.xml", "--sim", "--filter", "mailbox/*"]
    assert bench.run(*arguments, program=program).verdicts == {"mailbox/data/keeps-a-message": "pass"}
    assert bench.run(*arguments, "--fault", "write-not-stored", program=program).status == 1


def test_the_paths_and_names_of_release_0_1_keep_their_meaning(bench, packages):
    source = shutil.copytree(ROOT / "tests/samples/cpp-suite-1", bench.folder / "suite")
    shutil.copy(ROOT / "tests/samples/released-names-1.cpp", source / "main.cpp")
    program = build_against(packages, source)
    run = bench.run("--profile", source / "mailbox.xml", "--sim", "--filter", "mailbox/*", program=program)
    outcomes = {case["id"].split("/")[-1]: "inapplicable" if case.get("inapplicable") else case["verdict"]
                for case in run.results["cases"]}
    assert outcomes == {"frames": "pass", "clients": "pass", "rig-and-journal": "pass", "gate": "pass", "password": "skip",
                        "does-not-apply": "inapplicable", "ruled-out": "inapplicable", "falls-short": "skip"}, run.text


def compile_with(packages, folder, text):
    (folder / "unit.cpp").write_text(text)
    command = ["g++", "-std=c++20", "-fsyntax-only",  "-I", packages / "root/usr/include/mbconform", "-I.", "unit.cpp"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_the_mb3_suite_needs_only_installed_headers_and_sees_no_gate(bench, packages):
    files = list(shutil.copytree(ROOT / "suites/mb3", bench.folder / "suites/mb3").glob("*.cpp"))
    headers = shell("g++", "-std=c++20", "-MM", "-I", packages / "root/usr/include/mbconform", "-I", bench.folder, *files)
    assert "harness/api/device.hpp" in headers
    assert "harness/safety/" not in headers and "harness/runner/" not in headers


def test_an_expectation_without_a_check_draws_a_warning(bench, packages):
    start = '#include "harness/api/expect.hpp"\nvoid test(const mbconform::Exchange& reply) { expect(reply)'
    assert "checks nothing" in compile_with(packages, bench.folder, start + "; }")
    assert "warning" not in compile_with(packages, bench.folder, start + ".served(); }")


def test_each_installed_header_finds_what_it_includes(packages):
    headers = packages / "root/usr/include/mbconform"
    shell("g++", "-std=c++20", "-M", "-I", headers, *headers.rglob("*.hpp"))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_a_clone_builds_and_installs_under_any_prefix(bench):
    clone, prefix = bench.folder / "clone", bench.folder / "some prefix"
    shell("git", "-c", "safe.directory=*", "clone", "--quiet", f"file://{ROOT}", clone)
    shell("cmake", "--preset", "release", "-DBUILD_TESTING=OFF", cwd=clone)
    shell("cmake", "--build", "--preset", "release", cwd=clone)
    shell("cmake", "--install", clone / "build/release", "--prefix", prefix)
    shutil.rmtree(clone)
    assert_runs_on_its_own(bench, prefix)
