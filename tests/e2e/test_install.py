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


def test_a_suite_outside_the_tree_builds_against_the_package(bench, packages):
    source = shutil.copytree(ROOT / "examples/cpp-suite", bench.folder / "suite")
    shell("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={packages}/root/usr")
    shell("cmake", "--build", source / "build")
    arguments = ["--profile", source / "mailbox.xml", "--sim", "--filter", "mailbox/*"]
    assert bench.run(*arguments, program=source / "build/mailbox-conform").verdicts == {"mailbox/data/keeps-a-message": "pass"}
    assert bench.run(*arguments, "--fault", "write-not-stored", program=source / "build/mailbox-conform").status == 1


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
