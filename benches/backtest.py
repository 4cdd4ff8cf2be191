#!/usr/bin/env python3
"""Back-test the ranking on a repository's history.

Ranks the repository as it was half a year before HEAD. Then, for each habit, measures what share of
its later growth, in files that had it already, fell in the top fifth of its findings. Chance gets 0.20.
The repository is only read: the two scans run in a temporary clone.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from statistics import mean

TOP = 0.2
# The share of a habit that grew by less than this says more about luck than about the ranking.
LEAST_GROWTH = 10

# For each rule, the scores of its findings in each file.
Scores = dict[str, dict[str, list[float]]]


@dataclass(frozen=True)
class Finding:
    score: float
    peers: int
    # Its part of what the habit later grew by in its file.
    growth: float


@dataclass(frozen=True)
class Habit:
    rule: str
    findings: int
    growth: int
    by_count: float
    by_score: float


def run(*command: str | Path, cwd: Path) -> str:
    try:
        return subprocess.run(command, cwd=cwd, check=True, capture_output=True, encoding="utf-8").stdout
    except OSError as error:
        sys.exit(f"error: cannot run {command[0]} in {cwd}: {error.strerror}")
    except subprocess.CalledProcessError as error:
        sys.exit(f"error: `{command[0]} {command[1]}` failed in {cwd}: {error.stderr.strip()}")


def scan(binary: Path, clone: Path, commit: str) -> Scores:
    run("git", "checkout", "--quiet", "--force", "--detach", commit, cwd=clone)
    scores: Scores = defaultdict(lambda: defaultdict(list))
    for finding in json.loads(run(binary, "scan", "--format", "json", "--no-cache", cwd=clone))["findings"]:
        scores[finding["rule"]][finding["path"]].append(finding["score"])
    return scores


def renames(clone: Path, then: str, now: str) -> dict[str, str]:
    listing = run("git", "diff", "-z", "-M", "-l0", "--name-status", "--diff-filter=R", then, now, cwd=clone)
    fields = listing.split("\0")
    return dict(zip(fields[1::3], fields[2::3], strict=True))


def growth_in_top(findings: list[Finding], key: Callable[[Finding], float]) -> float:
    """The growth that falls in the top fifth. Findings that tie at its edge count in proportion."""
    room = TOP * len(findings)
    growth = 0.0
    for _, group in groupby(sorted(findings, key=key, reverse=True), key):
        tied = list(group)
        taken = min(room, len(tied))
        growth += sum(finding.growth for finding in tied) * taken / len(tied)
        room -= taken
    return growth


def measure(then: Scores, now: Scores, renamed: dict[str, str]) -> list[Habit]:
    habits = []
    for rule, files in sorted(then.items()):
        findings: list[Finding] = []
        total = 0
        for path, scores in files.items():
            growth = max(0, len(now.get(rule, {}).get(renamed.get(path, path), [])) - len(scores))
            findings += (Finding(score, len(scores), growth / len(scores)) for score in scores)
            total += growth
        if total >= LEAST_GROWTH:
            by_count = growth_in_top(findings, lambda finding: finding.peers) / total
            by_score = growth_in_top(findings, lambda finding: finding.score) / total
            habits.append(Habit(rule, len(findings), total, by_count, by_score))
    return habits


def print_table(habits: list[Habit]) -> None:
    def row(name: str, findings: object, growth: object, by_count: float, by_score: float) -> None:
        print(f"| {name} | {findings} | {growth} | {by_count:.2f} | {by_score:.2f} |")

    print("| Habit | Findings then | Growth since | By count | By score |\n| --- | ---: | ---: | ---: | ---: |")
    for habit in habits:
        row(f"`{habit.rule}`", habit.findings, habit.growth, habit.by_count, habit.by_score)
    growth = sum(habit.growth for habit in habits)
    row("Mean of the habits", "", "", mean(h.by_count for h in habits), mean(h.by_score for h in habits))
    row(
        "Weighted by growth",
        sum(habit.findings for habit in habits),
        growth,
        sum(habit.by_count * habit.growth for habit in habits) / growth,
        sum(habit.by_score * habit.growth for habit in habits) / growth,
    )


def main() -> None:
    built = Path(__file__).resolve().parent.parent / "target/release/oldhabits"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repository", type=Path, help="a git repository with its full history")
    parser.add_argument("--binary", type=Path, default=built, help="default: the release build")
    parser.add_argument("--end", default="HEAD", help="the commit to measure growth up to (default: HEAD)")
    parser.add_argument("--days", type=int, default=182, help="how long before it to rank (default: 182)")
    args = parser.parse_args()

    def git(*words: str) -> str:
        return run("git", *words, cwd=args.repository).strip()

    now, time = git("log", "-1", "--format=%H %ct", args.end, "--").split()
    then = git("rev-list", "-1", "--first-parent", f"--min-age={int(time) - args.days * 86400}", now)
    if not then:
        sys.exit(f"error: {args.repository} has no commit {args.days} days before {args.end}")
    with tempfile.TemporaryDirectory() as scratch:
        clone = Path(scratch)
        git("clone", "--quiet", "--shared", "--no-checkout", ".", scratch)
        before, after = (scan(args.binary.resolve(), clone, commit) for commit in (then, now))
        habits = measure(before, after, renames(clone, then, now))
    ends = (git("log", "-1", "--format=%h (%cs)", commit) for commit in (then, now))
    print("Ranked at {}, growth up to {}.\n".format(*ends))
    if not habits:
        sys.exit(f"No habit grew by {LEAST_GROWTH} or more in files that had it, so there is nothing to measure.")
    print_table(habits)


if __name__ == "__main__":
    main()
