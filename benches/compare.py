"""Run oldhabits and its peers in turn on the corpus, and print the ratios and the peak memory.

    python3 benches/compare.py [--work DIR] [--rounds N]

It builds the release binary, and installs the corpus and the pinned peers under DIR, which must
lie outside any git repository. Needs Linux or macOS, cargo, git, pip and npm.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import corpus

CHECKOUT = Path(__file__).resolve().parent.parent
PIP_PEERS = ["ruff==0.17.8", "ast-grep-cli==0.51.3"]
NPM_PEERS = ["oxlint@1.98.0"]
HEADLINE = "ts/as-any,py/optional-union,py/legacy-query,py/sync-mock-for-async,test/shared-db-setup"
RUFF_WIDE = "UP,B006,T201,F403,ANN,S110,PT009,ASYNC,FAST,DJ"
# The nearest that patterns come to the headline rules: they see neither imports nor other files.
AST_GREP_PATTERNS = {
    "python": ["Optional[$X]", "Union[$$$X]", "$S.query($$$X)", "MagicMock($$$X)"],
    "typescript": ["$X as any", "beforeAll($$$X)"],
    "tsx": ["$X as any", "beforeAll($$$X)"],
}
HOOK_FILES = 5000


@dataclass
class Job:
    """One command, and what each of its runs measured."""

    command: list[str]
    folder: Path
    before: Callable[[], None] = lambda: None
    stdin: str = ""
    wall: list[float] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)
    megabytes: float = 0

    def run(self) -> None:
        self.before()
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
            given.write(self.stdin.encode())
            given.seek(0)
            start = time.perf_counter()
            child = subprocess.Popen(
                self.command, cwd=self.folder, stdin=given, stdout=output, stderr=subprocess.DEVNULL
            )
            _, status, usage = os.wait4(child.pid, 0)
            self.wall.append(time.perf_counter() - start)
            child.returncode = os.waitstatus_to_exitcode(status)
            # Every job has something to report, and the peers exit 1 when they do.
            if child.returncode not in (0, 1) or os.fstat(output.fileno()).st_size == 0:
                sys.exit(f"`{' '.join(self.command)}` exited {child.returncode} or printed nothing")
        self.cpu.append(usage.ru_utime + usage.ru_stime)
        self.megabytes = max(self.megabytes, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def install_peers(folder: Path) -> dict[str, str]:
    programs = {
        "ruff": folder / "venv/bin/ruff",
        "ast-grep": folder / "venv/bin/ast-grep",
        "oxlint": folder / "node_modules/.bin/oxlint",
    }
    if not all(program.exists() for program in programs.values()):
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
        subprocess.run([folder / "venv/bin/pip", "install", "--quiet", *PIP_PEERS], check=True)
        subprocess.run(["npm", "install", "--silent", "--prefix", folder, *NPM_PEERS], check=True)
    return {name: str(program) for name, program in programs.items()}


def appender(path: Path, line: str) -> Callable[[], None]:
    """Make a function that adds a line to `path`, without touching the corpus file that it is linked to."""

    def append() -> None:
        text = path.read_bytes()
        path.unlink()
        path.write_bytes(text + line.encode())

    return append


def hook_repository(source: Path, folder: Path) -> Path:
    """Commit an even sample of the corpus's source files in `folder`, and return a middle-sized one."""
    files = sorted(path for path in source.rglob("*") if path.suffix in (".py", ".ts", ".tsx") and path.is_file())
    sample = [files[index * len(files) // HOOK_FILES] for index in range(HOOK_FILES)]
    for path in [*sample, *source.glob("*/pyproject.toml"), *source.glob("*/package.json")]:
        copy = folder / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        os.link(path, copy)
    git = ["git", "-c", "user.name=benchmark", "-c", "user.email=benchmark@example.invalid", "-c", "gc.auto=0"]
    for arguments in (["init", "-q"], ["add", "-A"], ["commit", "-qm", "Sample"]):
        subprocess.run([*git, *arguments], cwd=folder, check=True)
    edited = sorted(folder.glob("prefect/src/prefect/*.py"), key=lambda path: path.stat().st_size)
    return edited[len(edited) // 2]


def make_jobs(binary: str, peers: dict[str, str], source: Path, scratch: Path) -> dict[str, Job]:
    one, ten, repository = scratch / "one", scratch / "ten", scratch / "repository"
    for copy in [one, *(ten / f"copy{number}" for number in range(10))]:
        shutil.copytree(source, copy, copy_function=os.link)
    edited = hook_repository(source, repository)
    appender(edited, "\n\ndef tag(tags=[]):\n    tags.append(1)\n")()
    event = {"hook_event_name": "PostToolUse", "tool_name": "Edit", "tool_input": {"file_path": str(edited)}}
    scan = [binary, "scan", "--include-generated", "--format", "json"]
    cold = [*scan, "--no-cache"]
    ruff = [peers["ruff"], "check", "--isolated", "--no-cache", "--target-version", "py310", "--output-format", "json"]
    rules = (
        json.dumps({"id": language, "language": language, "rule": {"any": [{"pattern": p} for p in patterns]}})
        for language, patterns in AST_GREP_PATTERNS.items()
    )
    return {
        "ruff": Job([*ruff, "--select", "UP007,UP045"], one),
        "ruff wide": Job([*ruff, "--select", RUFF_WIDE], one),
        "oxlint": Job([peers["oxlint"], "-A", "all", "-D", "no-explicit-any", "--format", "json"], one),
        "ast-grep": Job([peers["ast-grep"], "scan", "--json=compact", "--inline-rules", "\n---\n".join(rules)], one),
        "headline": Job([*cold, "--select", HEADLINE], one),
        "default": Job(cold, one),
        "warm": Job(scan, one, before=appender(one / "prefect/src/prefect/flows.py", "# edited\n")),
        "ten copies": Job(cold, ten),
        "one thread": Job([*cold, "--threads", "1"], one),
        "two threads": Job([*cold, "--threads", "2"], one),
        "hook": Job([binary, "hook"], repository, stdin=json.dumps({**event, "cwd": str(repository)})),
        "repository": Job([binary, "scan", "--no-cache"], repository),
    }


ROWS = [
    ("Five headline rules, cold", "headline", "ruff UP007,UP045 + oxlint", ["ruff", "oxlint"]),
    ("Five headline rules, cold", "headline", "ast-grep, same patterns", ["ast-grep"]),
    ("Default rules, cold", "default", "ruff's wide set + oxlint", ["ruff wide", "oxlint"]),
    ("Default rules, warm, one file changed", "warm", "the same peers, cold", ["ruff wide", "oxlint"]),
    ("Ten copies of the corpus", "ten copies", "one copy", ["default"]),
    ("Two threads", "two threads", "one thread", ["one thread"]),
    (f"`hook`, one file of {HOOK_FILES:,}", "hook", "a cold scan", ["repository"]),
]


def print_table(jobs: dict[str, Job], rows: list[tuple[str, str, str, list[str]]]) -> None:
    print("| Work | Against | Seconds | Theirs | Ratio | CPU ratio | Peak MB | Theirs |")
    print("| --- | --- | --: | --: | --: | --: | --: | --: |")
    for work, name, against, others in rows:
        ours, theirs = jobs[name], [jobs[other] for other in others]
        wall, their_wall = statistics.median(ours.wall), sum(statistics.median(job.wall) for job in theirs)
        cpu_ratio = statistics.median(ours.cpu) / sum(statistics.median(job.cpu) for job in theirs)
        print(
            f"| {work} | {against} | {wall:.2f} | {their_wall:.2f} | {wall / their_wall:.2f} | {cpu_ratio:.2f} "
            f"| {ours.megabytes:.0f} | {max(job.megabytes for job in theirs):.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir(), "oldhabits-benchmark"))
    parser.add_argument("--corpus", type=Path, help="use a corpus that is already unpacked on the same disk")
    parser.add_argument("--binary", type=Path, help="measure this binary instead of building one")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=sorted({row[1] for row in ROWS}), help="measure only these rows")
    options = parser.parse_args()
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=CHECKOUT, check=True)
    binary = (options.binary or CHECKOUT / "target/release/oldhabits").resolve()
    work = options.work.resolve()
    source = (options.corpus or work / "corpus").resolve()
    corpus.ensure(source)
    peers = install_peers(work / "peers")
    rows = [row for row in ROWS if not options.only or row[1] in options.only]
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        os.environ["OLDHABITS_CACHE_DIR"] = str(Path(scratch, "cache"))
        jobs = make_jobs(str(binary), peers, source, Path(scratch))
        jobs = {name: job for name, job in jobs.items() if any(name in (row[1], *row[3]) for row in rows)}
        # A file written a moment ago is never trusted by its time, so let the copies age first.
        time.sleep(3)
        if "warm" in jobs:
            Job(jobs["warm"].command, jobs["warm"].folder).run()
        for _ in range(options.rounds):
            for job in jobs.values():
                job.run()
    print(f"Medians of {options.rounds} rounds on {os.cpu_count()} cores.\n")
    print_table(jobs, rows)


if __name__ == "__main__":
    main()
