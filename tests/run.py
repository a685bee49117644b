#!/usr/bin/env python3
"""Runs test programs (cmocka) and scripts (unittest) side by side, and counts their results."""
import importlib
import os
import re
import subprocess
import sys
import unittest
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HANG_S = 600


def run_script_here(path: Path) -> int:
    """Runs one unittest script and prints its results in TAP, as cmocka does."""
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(path.parent))
    result = unittest.TestResult()
    unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(path.stem)).run(result)
    problems = result.failures + result.errors
    for test, trace in problems:
        print(f"not ok - {test}\n{trace}")
    for test, reason in result.skipped:
        print(f"ok # SKIP {test.id()}: {reason}")
    failed = {getattr(test, "test_case", test) for test, _ in problems}
    print("ok\n" * (result.testsRun - len(failed) - len(result.skipped)), end="")
    return int(bool(problems))


def run(path: str) -> tuple[Counter[str], str]:
    """Returns the counts, and what is worth showing of the output."""
    command = [sys.executable, __file__, "--here", path] if path.endswith(".py") else [path]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, timeout=HANG_S, check=False,
                              env=os.environ | {"CMOCKA_MESSAGE_OUTPUT": "TAP"})
    except subprocess.TimeoutExpired:
        return Counter(failed=1), f"still running after {HANG_S} s\n"
    output = done.stdout.decode(errors="replace")
    counts: Counter[str] = Counter()
    skips = ""
    for line in re.findall(r"^(?:not )?ok\b.*", output, re.MULTILINE):
        if "# SKIP" in line:
            counts["skipped"] += 1
            skips += f"    skipped:{line.partition('# SKIP')[2]}\n"
        else:
            counts["failed" if line.startswith("not") else "passed"] += 1
    if not counts["failed"] and (done.returncode != 0 or not counts):
        counts["failed"] = 1
        output += f"ended with status {done.returncode}\n"
    return counts, re.sub(r"(?m)^ok\b.*\n", "", output) if counts["failed"] else skips


def describe(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[word]} {word}" for word in ("passed", "failed", "skipped"))


def main(paths: list[str]) -> int:
    total: Counter[str] = Counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for path, (counts, details) in zip(paths, pool.map(run, paths)):
            verdict = "FAIL" if counts["failed"] else "ok  "
            print(f"{verdict} {path} ({sum(counts.values())})\n{details}", end="", flush=True)
            total += counts
    print(describe(total))
    return int(total["failed"] > 0 or not total)


if __name__ == "__main__":
    sys.exit(run_script_here(Path(sys.argv[2])) if sys.argv[1:2] == ["--here"] else main(sys.argv[1:]))
