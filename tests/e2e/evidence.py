"""What the tests of bundles share."""

import hashlib
import resource

from bench import PLAIN

SIM = ["--profile", PLAIN, "--sim"]
CASE = "common/exceptions/fc05-illegal-value"
FEW = [*SIM, "--filter", "*/fc05-*"]
FAULTY = [*FEW, "--fault", "coil-value-unchecked"]


def bundle_of(run):
    assert run.results["cases"]
    return run.out


def files_of(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in sorted(folder.rglob("*")) if file.is_file()}


def forge(folder, name, old, new):
    """Changes a file and makes new sums, as anyone can."""
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new))
    sums = [f"{hashlib.sha256(content).hexdigest()}  {file}\n" for file, content in files_of(folder).items() if not file.startswith("SHA256SUMS")]
    (folder / "SHA256SUMS").write_text("".join(sums))


def limit_files_to(size, process=0):
    """Stands in for a full disk."""
    resource.prlimit(process, resource.RLIMIT_FSIZE, (size, size))


def assert_replays(bench, run):
    count = len(run.results["cases"])
    check = bench.mbconform("verify", run.out, "--replay", "--strict")
    assert check.status == 0 and f"Replay: {count} verdict" in check.text, check.text[:3000]
