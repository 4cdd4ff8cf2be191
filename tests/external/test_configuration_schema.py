"""The published schema and the program accept and refuse the same configurations."""

import json
import os
import re
import subprocess
import tomllib
from pathlib import Path

import jsonschema
import pytest

DOCS = Path(__file__).parents[2] / "docs"
SCHEMA = json.loads((DOCS / "oldhabits.schema.json").read_text())
EXAMPLES = re.findall(r"```toml\n(?!\[tool)(.*?)```", (DOCS / "configuration.md").read_text(), re.DOTALL)
MISTAKES = [
    "selct = []",
    "ignore = 'py'",
    "exclude = ['']",
    "per-path-ignores = { tests = 'py' }",
    "zones = { lax = [] }",
    "minutes = { 'ts/as-any' = 0 }",
    "thresholds = { 'ts/oversized-type' = 60 }",
    "thresholds = { 'ts/oversized-type' = { members = -1 } }",
    "versions = { python = 3.12 }",
    "versions = { python = 'newest' }",
    "ban = [{ symbol = 'moment' }]",
    "ban = [{ symbol = 'a b', instead = 'c' }]",
]


@pytest.mark.parametrize("text", EXAMPLES + MISTAKES)
def test_schema_and_program_agree(text, tmp_path):
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    (tmp_path / "oldhabits.toml").write_text(text)
    command = [os.environ["OLDHABITS"], "scan", "--no-cache"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    is_valid = jsonschema.Draft7Validator(SCHEMA).is_valid(tomllib.loads(text))
    assert (is_valid, run.returncode) == ((True, 0) if text in EXAMPLES else (False, 2)), run.stderr
