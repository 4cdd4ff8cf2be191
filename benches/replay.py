"""Measure the gate and the trend on a real repository, in a scratch clone of it.

    python benches/replay.py gate BINARY REPOSITORY [COMMITS]
    python benches/replay.py trend BINARY REPOSITORY [POINTS]

`gate` checks each commit against its parent. It prints every alarm whose line the same commit also
removed somewhere: those may be for code that only moved, and need reading.
`trend` prints the cost of a year's trend in cold scans, then holds its points against checkouts.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Clone:
    binary: Path
    root: Path

    def git(self, *args: str) -> str:
        done = subprocess.run(["git", *args], cwd=self.root, capture_output=True, check=True)
        return done.stdout.decode(errors="replace")

    def report(self, *args: str) -> tuple[Any, float]:
        """A command's JSON, and the CPU seconds that it and its git processes took."""
        environment = {**os.environ, "OLDHABITS_CACHE_DIR": str(self.root.parent / "cache")}
        command = [str(self.binary), *args, "--format", "json"]
        before = os.times()
        done = subprocess.run(command, cwd=self.root, env=environment, capture_output=True, check=False)
        after = os.times()
        if not done.stdout:
            raise SystemExit(done.stderr.decode())
        seconds = after.children_user + after.children_system - before.children_user - before.children_system
        return json.loads(done.stdout), seconds


def words(line: str) -> str:
    return re.sub(r"\W", "", line)


def replay_gate(clone: Clone, count: int) -> None:
    commits = clone.git("rev-list", "--first-parent", "--min-parents=1", f"-{count}", "HEAD").split()
    failed = suspect = alarms = 0
    for commit in reversed(commits):
        clone.git("checkout", "-qf", commit)
        report, _ = clone.report("check", "--since", "HEAD~1")
        new = [it for it in report["findings"] if it["severity"] != "note" and not it["blocked_by"]]
        if not new:
            continue
        diff = clone.git("diff", "--no-renames", "HEAD~1", "HEAD").splitlines()
        removed = {words(line) for line in diff if line.startswith("-")}
        added = {words(line) for line in diff if line.startswith("+")}
        suspects = []
        for finding in new:
            text = (clone.root / finding["path"]).read_text(errors="replace")
            line = text.split("\n")[finding["line"] - 1]
            if words(line) in removed or words(line) not in added:
                suspects.append(f"{commit:.10} {finding['rule']} {finding['path']}:{finding['line']} {line.strip()}")
        print(*suspects, sep="\n", end="\n" if suspects else "", flush=True)
        failed, suspect, alarms = failed + 1, suspect + bool(suspects), alarms + len(new)
    print(f"{len(commits)} commits, {failed} failed with {alarms} alarms, {suspect} to read")


def measure_trend(clone: Clone, count: int) -> None:
    cold = min(clone.report("scan", "--no-cache")[1] for _ in range(3))
    trend, cost = clone.report("trend", "--no-cache")
    points = trend["points"]
    print(f"cold scan {cold:.2f} s, {len(points)} points {cost:.2f} s: {cost / cold:.1f} scans", flush=True)
    sample = points[:: max(1, len(points) // count)][:count] if count else []
    equal = 0
    for point in sample:
        clone.git("checkout", "-qf", point["commit"])
        scan, _ = clone.report("scan", "--no-cache")
        rules = Counter(finding["rule"] for finding in scan["findings"])
        if rules == point["rules"]:
            equal += 1
        else:
            print(point["commit"], sorted(set(rules.items()) ^ set(point["rules"].items())))
    print(f"{equal} of {len(sample)} points equal a scan of their checkout")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("subject", choices=["gate", "trend"])
    parser.add_argument("binary", type=Path)
    parser.add_argument("repository")
    parser.add_argument("count", type=int, nargs="?", default=200)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        clone = Clone(args.binary.resolve(), Path(scratch, "clone"))
        subprocess.run(["git", "clone", "-q", "--shared", args.repository, clone.root], check=True)
        (replay_gate if args.subject == "gate" else measure_trend)(clone, args.count)


if __name__ == "__main__":
    main()
