"""Pack the npm packages: one for each platform's binary, and `oldhabits`, which depends on them all.

python3 packaging/pack_npm.py OUT [linux-x64=path/to/oldhabits ...]
"""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
PLATFORMS = ["darwin-arm64", "darwin-x64", "linux-arm64", "linux-x64", "win32-x64"]
CRATE = tomllib.loads((CHECKOUT / "Cargo.toml").read_text(encoding="utf-8"))["package"]


def pack(out: Path, fields: dict[str, object], files: dict[str, Path], program: str) -> Path:
    manifest = {key: CRATE[key] for key in ("version", "description", "license")} | fields
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in (files | {"LICENSE": CHECKOUT / "LICENSE"}).items():
            shutil.copyfile(source, Path(scratch, name))
        Path(scratch, program).chmod(0o755)
        Path(scratch, "package.json").write_text(json.dumps(manifest, indent=2), encoding="utf-8")
        npm = [shutil.which("npm") or "npm", "pack", "--silent", "--pack-destination", str(out)]
        return out / subprocess.run(npm, cwd=scratch, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def pack_binary(out: Path, platform: str, binary: Path) -> Path:
    if platform not in PLATFORMS:
        sys.exit(f"error: unknown platform `{platform}`; choose from {', '.join(PLATFORMS)}")
    system, processor = platform.split("-")
    program = "oldhabits.exe" if system == "win32" else "oldhabits"
    return pack(out, {"name": f"oldhabits-{platform}", "os": [system], "cpu": [processor]}, {program: binary}, program)


def pack_launcher(out: Path) -> Path:
    fields: dict[str, object] = {
        "name": "oldhabits",
        "bin": {"oldhabits": "oldhabits.js"},
        "engines": {"node": ">=18"},
        "optionalDependencies": {f"oldhabits-{platform}": CRATE["version"] for platform in PLATFORMS},
    }
    files = {"oldhabits.js": CHECKOUT / "packaging/npm/oldhabits.js", "README.md": CHECKOUT / "README.md"}
    return pack(out, fields, files, "oldhabits.js")


def main() -> None:
    if len(sys.argv) < 2 or not all("=" in argument for argument in sys.argv[2:]):
        sys.exit(__doc__)
    out = Path(sys.argv[1]).resolve()
    out.mkdir(parents=True, exist_ok=True)
    for argument in sys.argv[2:]:
        platform, binary = argument.split("=", 1)
        print(pack_binary(out, platform, Path(binary)))
    print(pack_launcher(out))


if __name__ == "__main__":
    main()
