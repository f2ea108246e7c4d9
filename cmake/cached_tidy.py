"""Runs clang-tidy-16 on the given files, skipping those that have passed with the same input.

Most of its time goes into the standard headers, so the files of a folder are checked several at once, as one
translation unit. A batch that fails is checked again file by file, and only that counts.

Usage: cached_tidy.py BUILD_FOLDER FILE...
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

TIDY = "clang-tidy-16"
ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mbconform-tidy"
BATCH_SIZE = 16
# The name that a line at the left margin defines.
DEFINITION = re.compile(r"^(?:(?:struct|class|enum class|using) (\w+)|(?!namespace|return)\w[^(={\n]* [*&]?(\w+)(?:\[\w*\])? ?[(={])", re.M)


@dataclass
class Batch:
    flags: list[str]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def batches_of(files: list[Path], commands: dict[Path, str]) -> list[Batch]:
    """Files go together if they have the same flags and define no name twice."""
    batches: list[Batch] = []
    for file in files:
        words = shlex.split(commands[file])
        flags = words[: words.index("-o")]
        names = {kind or other for kind, other in DEFINITION.findall(file.read_text())}
        fitting = (one for one in batches if one.flags == flags and len(one.files) < BATCH_SIZE and not one.names & names)
        if (batch := next(fitting, None)) is None:
            batches.append(batch := Batch(flags))
        batch.files.append(file)
        batch.names |= names
    return batches


def fingerprint(unit: Path, flags: list[str], setup: bytes) -> str:
    """Covers the tool, its settings, the flags and every file read, but not where the checkout lies."""
    rule = subprocess.run([*flags, "-M", unit], capture_output=True, text=True)
    digest = hashlib.sha256(setup + " ".join([*flags, rule.stderr]).replace(str(ROOT), "").encode())
    for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]:
        digest.update(Path(name).read_bytes().replace(bytes(ROOT), b""))
    return digest.hexdigest()


def tidy(unit: Path, flags: list[str]) -> str:
    """The findings. Warnings are left to the compiler: in a batch one file's names shadow another's."""
    command = [TIDY, "--quiet", f"--config-file={ROOT}/.clang-tidy", str(unit), "--", *flags[1:], "-w"]
    run = subprocess.run(command, capture_output=True, text=True)
    return "" if run.returncode == 0 else run.stdout + run.stderr or f"{unit}: status {run.returncode}"


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    files = [Path(name).resolve() for name in sys.argv[2:]]
    commands = {Path(entry["file"]): entry["command"] for entry in json.loads((build / "compile_commands.json").read_text())}
    if unbuilt := [str(file) for file in files if file not in commands]:
        print("No target builds:", *unbuilt)
        return 1
    setup = subprocess.check_output([TIDY, "--version"]).split(b"Host CPU")[0] + (ROOT / ".clang-tidy").read_bytes()
    CACHE.mkdir(parents=True, exist_ok=True)

    def failures(number: int, batch: Batch) -> int:
        unit = build / f"batch-{number}.cpp"
        unit.write_text("".join(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in batch.files))
        stamp = CACHE / fingerprint(unit, batch.flags, setup)
        if stamp.exists():
            return 0
        together = tidy(unit, batch.flags)
        suspects = [file for file in batch.files if together and ("clang-diagnostic-error" in together or ".hpp:" in together or str(file) in together)]
        if together and not suspects:
            suspects = batch.files
        findings = [text for file in suspects if (text := tidy(file, batch.flags))]
        if findings:
            print(*findings, sep="", flush=True)
            return len(findings)
        if together:
            print("These files clash in a batch, which only costs time:", together.splitlines()[0], flush=True)
        stamp.touch()
        return 0

    batches = sorted(batches_of(files, commands), key=lambda batch: -len(batch.files))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failed = sum(pool.map(failures, range(len(batches)), batches))
    print(f"clang-tidy: {len(files)} files in {len(batches)} batches, {failed} with findings")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
