"""The benchmark's corpus: eight public packages at fixed versions, unpacked side by side."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# Source distributions hold their tests; the two wheels are those whose sources are too large.
SOURCE_PACKAGES = {"apache-airflow-core": "3.3.2", "prefect": "3.9.1", "openai-agents": "0.28.0"}
WHEELS = {"apache-superset": "6.1.0", "wagtail": "8.0.1"}
NPM_PACKAGES = {"ra-core": "5.15.4", "tldraw": "5.4.2", "@trpc/server": "11.25.2"}

# The scanners disagree on whether to read these, so they are removed for all of them.
UNEVEN = (".js", ".cjs", ".mjs", ".map", ".d.ts", ".d.cts", ".d.mts", ".pyi", ".ipynb", ".gitignore")


def ensure(folder: Path) -> None:
    """Fill `folder` with the corpus, unless an earlier call has."""
    marker = folder / ".complete"
    if marker.exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
    for name, version in SOURCE_PACKAGES.items():
        unpack([*pip, "--no-binary", name, f"{name}=={version}"], folder / name)
    for name, version in WHEELS.items():
        unpack([*pip, "--only-binary", ":all:", f"{name}=={version}"], folder / name)
    for name, version in NPM_PACKAGES.items():
        target = folder / name.lstrip("@").replace("/", "-")
        unpack(["npm", "pack", "--silent", f"{name}@{version}"], target)
        for built in target.glob("dist*"):
            shutil.rmtree(built)
    for path in list(folder.rglob("*")):
        if path.is_file() and path.name.endswith(UNEVEN):
            path.unlink()
    marker.touch()


def unpack(download: list[str], target: Path) -> None:
    """Run a command that saves one archive in its working folder, and unpack that as `target`."""
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(download, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
        (archive,) = Path(scratch).iterdir()
        content = Path(scratch, "content")
        shutil.unpack_archive(archive, content, "zip" if archive.suffix == ".whl" else "gztar")
        if archive.suffix != ".whl":
            (content,) = content.iterdir()
        shutil.rmtree(target, ignore_errors=True)
        shutil.move(content, target)
