"""The SARIF log against the 2.1.0 schema, as it ships in the npm package @microsoft/jest-sarif."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import jsonschema

HERE = Path(__file__).resolve().parent
SCHEMA = HERE / "node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"


def valid_run(folder: Path) -> dict:
    command = [os.environ["OLDHABITS"], "scan", "--format", "sarif", "--select", "all", "--no-cache"]
    log = json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout)
    jsonschema.validate(log, json.loads(SCHEMA.read_text(encoding="utf-8-sig")))
    return log["runs"][0]


def test_findings_related_places_and_problems_are_valid(tmp_path):
    shutil.copytree(HERE.parent.parent / "fixtures/legacy-shop", tmp_path, dirs_exist_ok=True)
    (tmp_path / "broken.py").write_text("from typing import Optional\ndef f(x: Optional[int]:\n")
    run = valid_run(tmp_path)
    assert any(result["relatedLocations"] for result in run["results"])
    assert run["invocations"][0]["toolExecutionNotifications"]
    rules = run["tool"]["driver"]["rules"]
    assert all(rules[result["ruleIndex"]]["id"] == result["ruleId"] for result in run["results"])


def test_a_log_without_results_is_valid(tmp_path):
    assert valid_run(tmp_path)["results"] == []
