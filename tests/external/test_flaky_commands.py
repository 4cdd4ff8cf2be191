"""Runs the commands that `flaky` suggests against the real runners.

The tests here fail only when told to. Each one logs that it ran, so a command that selects nothing,
or the wrong test, is caught as well as a flag that does not exist.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

NODE_MODULES = Path(__file__).parent / "node_modules"

PYTHON = """\
import os
import pytest

FAIL = "FAIL" in os.environ

def step(name):
    with open(os.environ["LOG"], "a") as log:
        log.write(name + "\\n")

@pytest.mark.parametrize("case", ["it's (1)"])
def test_target(case):
    step("target")
    assert not FAIL

def test_plain():
    step("plain")
    assert not FAIL, "ECONNRESET"

def test_other():
    step("other")
"""

SCRIPT = """\
{imports}
const step = (name) => fs.appendFileSync(process.env.LOG, name + "\\n");

{describe}("a suite", () => {{
  {test}("it's (1) $x", () => {{
    step("target");
    if (process.env.FAIL) throw new Error("no");
  }});
  {test}("it's (1) $x too", () => step("other"));
}});
"""

REQUIRE_FS = 'const fs = require("fs");'
RUNNERS = {
    "vitest": (
        'import fs from "fs"; import { describe, it } from "vitest";',
        "npx vitest run --reporter=junit --outputFile=$REPORT",
    ),
    "jest": (REQUIRE_FS, "JEST_JUNIT_OUTPUT_FILE=$REPORT npx jest --reporters=jest-junit"),
    "mocha": (REQUIRE_FS, "npx mocha --reporter xunit --reporter-option output=$REPORT"),
    "@playwright/test": (
        REQUIRE_FS + ' const { test } = require("@playwright/test");',
        "PLAYWRIGHT_JUNIT_OUTPUT_FILE=$REPORT npx playwright test --reporter=junit",
    ),
}


def shell(project, command, **variables):
    """Returns the exit code, and the names of the tests that ran."""
    log = project / "log"
    log.write_text("")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "LOG": str(log), **variables}
    done = subprocess.run(["sh", "-c", command], cwd=project, env=environment, check=False)
    return done.returncode, sorted(log.read_text().split())


def diagnose(project, record):
    shell(project, record, REPORT="reports/1.xml")
    shell(project, record, REPORT="reports/2.xml", FAIL="1")
    command = [os.environ["OLDHABITS"], "flaky", "reports", "--format", "json", "--no-cache"]
    return json.loads(subprocess.check_output(command, cwd=project))["tests"]


def times(count, command):
    """The command for fewer runs than its hundred."""
    shorter, replaced = re.subn(r"(seq |--count=|--repeat-each=)100\b", rf"\g<1>{count}", command)
    assert replaced == 1
    return shorter


@pytest.mark.parametrize("plugins", [[], ["pytest-random-order", "pytest-repeat", "pytest-rerunfailures"]])
def test_pytest(tmp_path, plugins):
    (tmp_path / "requirements.txt").write_text("\n".join(["pytest", *plugins]))
    (tmp_path / "test_a.py").write_text(PYTHON)
    plain, target = diagnose(tmp_path, "pytest --junitxml=$REPORT")

    assert shell(tmp_path, times(2, plain["verify"][0])) == (0, ["plain"] * 2)
    alone, shuffled = target["verify"]
    assert shell(tmp_path, times(1, alone)) == (0, ["target"])
    assert shell(tmp_path, times(1, shuffled)) == (0, ["other", "plain", "target"])
    assert shell(tmp_path, target["reproduce"][0], FAIL="1") == (1, ["target"])


@pytest.mark.parametrize("runner", RUNNERS)
def test_script(tmp_path, runner):
    imports, record = RUNNERS[runner]
    is_playwright = runner == "@playwright/test"
    describe, test = ("test.describe", "test") if is_playwright else ("describe", "it")
    (tmp_path / "package.json").write_text(json.dumps({"devDependencies": {runner: "*"}}))
    (tmp_path / "node_modules").symlink_to(NODE_MODULES.resolve())
    (tmp_path / "test").mkdir()
    (tmp_path / "test/a.test.js").write_text(SCRIPT.format(imports=imports, describe=describe, test=test))
    [target] = diagnose(tmp_path, record)

    alone, *shuffled = target["verify"]
    assert shell(tmp_path, times(2, alone)) == (0, ["target"] * 2)
    assert len(shuffled) == (runner != "mocha")
    for command in shuffled:
        assert shell(tmp_path, times(1, command)) == (0, ["other", "target"])
    assert shell(tmp_path, times(1, alone), FAIL="1") == (1, ["target"])
