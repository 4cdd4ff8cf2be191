"""Build every package, install each outside the checkout, and scan a repository with it.

    python3 packaging/try_installs.py [--keep DIR]

Needs cargo, git, Python 3.11 and npm, on Linux or macOS. The git install takes the last commit.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pack_npm

CHECKOUT = Path(__file__).resolve().parent.parent
TOOLS = ["maturin>=1.9,<2", "pipx", "uv"]

Command = list[str | Path]


def run(*command: str | Path, cwd: Path = CHECKOUT) -> str:
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def installs(scratch: Path, out: Path) -> Iterator[tuple[str, Command]]:
    """Install in each way, and yield its name and the command that then starts oldhabits."""
    cargo: Command = ["cargo", "install", "--quiet", "--locked", "--root"]
    run(*cargo, scratch / "from-path", "--path", CHECKOUT)
    binary = scratch / "from-path/bin/oldhabits"
    yield "cargo install --path", [binary]

    tools = scratch / "tools/bin"
    run(sys.executable, "-m", "venv", tools.parent)
    run(tools / "pip", "install", "--quiet", *TOOLS)
    run(tools / "maturin", "build", "--quiet", "--release", "--out", scratch / "wheel")
    (built,) = (scratch / "wheel").glob("*.whl")
    wheel = Path(shutil.copy(built, out))
    run(sys.executable, "-m", "venv", scratch / "pip")
    run(scratch / "pip/bin/pip", "install", "--quiet", "--no-index", wheel)
    yield "pip install", [scratch / "pip/bin/oldhabits"]
    yield "uvx", [tools / "uvx", "--quiet", "--no-index", "--python", sys.executable, "--from", wheel, "oldhabits"]
    run(tools / "pipx", "install", "--quiet", wheel)
    yield "pipx install", [scratch / "pipx-bin/oldhabits"]

    platform = run("node", "-p", "`${process.platform}-${process.arch}`").strip()
    tarballs = [pack_npm.pack_binary(out, platform, binary), pack_npm.pack_launcher(out)]
    run("npm", "install", "--silent", "--offline", "--prefix", scratch / "npm", *tarballs)
    yield "npx", ["npx", "--offline", "--prefix", scratch / "npm", "oldhabits"]

    run(*cargo, scratch / "from-git", "--git", CHECKOUT.as_uri(), "oldhabits")
    yield "cargo install --git", [scratch / "from-git/bin/oldhabits"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the wheel and the npm tarballs here")
    keep = parser.parse_args().keep
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        out = (keep or scratch / "packages").resolve()
        out.mkdir(parents=True, exist_ok=True)
        # One build folder for all, so that the dependencies compile once.
        os.environ.setdefault("CARGO_TARGET_DIR", str(CHECKOUT / "target"))
        for variable in ("PIPX_HOME", "PIPX_MAN_DIR", "UV_CACHE_DIR", "OLDHABITS_CACHE_DIR"):
            os.environ[variable] = str(scratch / variable.lower())
        os.environ["PIPX_BIN_DIR"] = str(scratch / "pipx-bin")
        repository = shutil.copytree(CHECKOUT / "fixtures/legacy-shop", scratch / "repository")
        expected = None
        for name, command in installs(scratch, out):
            findings = json.loads(run(*command, "scan", "--format", "json", cwd=repository))["findings"]
            expected = expected or findings
            if not findings or findings != expected:
                sys.exit(f"error: {name}: {len(findings)} findings, where the first install gave {len(expected)}")
            print(f"{name}: {len(findings)} findings", flush=True)


if __name__ == "__main__":
    main()
