"""Runs clang-tidy-16 on the given files in parallel, skipping each that has passed with the same input.

Usage: cached_tidy.py BUILD_FOLDER FILE...
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = "clang-tidy-16"
ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mbconform-tidy"


def fingerprint(entry: dict[str, str], setup: bytes) -> str:
    """Covers the tool, its settings, the flags and every header, but not where the checkout lies."""
    words = shlex.split(entry["command"])
    flags = words[: words.index("-o")]
    rule = subprocess.run([*flags, "-M", entry["file"]], cwd=entry["directory"], capture_output=True, text=True)
    digest = hashlib.sha256(setup + " ".join([*flags, entry["file"], rule.stderr]).replace(str(ROOT), "").encode())
    for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]:
        digest.update((Path(entry["directory"]) / name).read_bytes())
    return digest.hexdigest()


def main() -> int:
    build, *files = sys.argv[1:]
    entries = {entry["file"]: entry for entry in json.loads(Path(build, "compile_commands.json").read_text())}
    setup = subprocess.check_output([TIDY, "--version"]).split(b"Host CPU")[0] + (ROOT / ".clang-tidy").read_bytes()
    CACHE.mkdir(parents=True, exist_ok=True)

    def passes(file: str) -> bool:
        entry = entries.get(str(Path(file).resolve()))
        if entry is None:
            print(f"{file}: no target builds it", flush=True)
            return False
        stamp = CACHE / fingerprint(entry, setup)
        if stamp.exists():
            return True
        run = subprocess.run([TIDY, "--quiet", "-p", build, file], capture_output=True, text=True)
        if run.returncode == 0:
            stamp.touch()
        else:
            print(run.stdout + run.stderr, flush=True)
        return run.returncode == 0

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(passes, files)).count(False)
    print(f"clang-tidy: {len(files)} files, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
