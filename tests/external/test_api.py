"""Holds `oldhabits api` against the frameworks' own route tables, and its OpenAPI against a validator.

The applications in fixtures/api are imported and inspected; no server is started.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from openapi_spec_validator import OpenAPIV31SpecValidator

HERE = Path(__file__).resolve().parent
FIXTURES = HERE.parents[1] / "fixtures"

FASTAPI = """
from starlette.routing import Mount
from shop.main import app

def table(app, prefix):
    for path, operations in app.openapi()["paths"].items():
        yield from ((method.upper(), prefix + path) for method in operations)
    for mount in (route for route in app.routes if isinstance(route, Mount)):
        yield from table(mount.app, prefix + mount.path)

routes = list(table(app, ""))
"""

FLASK = """
from desk import create_app

routes = [(method, rule.rule) for rule in create_app().url_map.iter_rules() for method in rule.methods]
"""

DJANGO = """
import os, django
from django.contrib.admindocs.views import simplify_regex
from django.urls import URLResolver, get_resolver

os.environ["DJANGO_SETTINGS_MODULE"] = "site_config.settings"
django.setup()

def methods(view):
    if hasattr(view, "actions"):
        return view.actions
    if hasattr(view, "view_class"):
        return [name for name in view.view_class.http_method_names if hasattr(view.view_class, name)]
    return ["any"]

def table(resolver, prefix):
    for entry in resolver.url_patterns:
        path = prefix + str(entry.pattern).lstrip("^")
        if isinstance(entry, URLResolver):
            yield from table(entry, path)
        elif "format>" not in path:
            yield from ((method.upper(), simplify_regex(path)) for method in methods(entry.callback))

routes = list(table(get_resolver(), ""))
"""

# Express keeps a mount's path only as a regular expression, so it is noted as it is given.
EXPRESS = """
const express = require("express");
const use = express.Router.use;
express.Router.use = function (...given) {
  const from = this.stack.length;
  use.apply(this, given);
  this.stack.slice(from).forEach((layer) => (layer.mount = typeof given[0] === "string" ? given[0] : ""));
  return this;
};
const table = (router, prefix) =>
  router.stack.flatMap(({ route, handle, mount }) => {
    if (!route) return handle.stack ? table(handle, prefix + mount) : [];
    const paths = [route.path].flat().map((path) => (prefix + path).replace(/\\/+/g, "/").replace(/\\/$/, ""));
    return paths.flatMap((path) => Object.keys(route.methods).map((method) => [method.toUpperCase(), path]));
  });
console.log(JSON.stringify(table(require("./app")._router, "")));
"""


def python(script):
    return [sys.executable, "-B", "-c", script + "\nimport json\nprint(json.dumps(routes))"]


def output(command, folder):
    environment = {**os.environ, "NODE_PATH": str(HERE / "node_modules")}
    run = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(run.stdout)


def oldhabits(folder, form):
    return output([os.environ["OLDHABITS"], "api", "--format", form], folder)


def braces(path):
    """Writes `<int:id>` and `:id(\\d+)` as `{id}`."""
    return re.sub(r":(\w+)(\(.*?\))?", r"{\1}", re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", path))


@pytest.mark.parametrize(
    ("framework", "command"),
    [
        ("fastapi", python(FASTAPI)),
        ("flask", python(FLASK)),
        ("django", python(DJANGO)),
        ("express", ["node", "-e", EXPRESS]),
    ],
    ids=["fastapi", "flask", "django", "express"],
)
def test_the_inventory_equals_the_route_table(framework, command):
    folder = FIXTURES / "api" / framework
    table = [(method, braces(path)) for method, path in output(command, folder)]
    # The frameworks add HEAD and OPTIONS on their own.
    expected = sorted(route for route in table if route[0] not in ("HEAD", "OPTIONS"))
    listed = sorted((route["method"], route["path"]) for route in oldhabits(folder, "json")["routes"])
    assert len(expected) >= 8
    assert listed == expected


def test_the_openapi_skeleton_is_valid():
    document = oldhabits(FIXTURES / "api", "openapi")
    assert len(document["paths"]) > 30
    assert list(OpenAPIV31SpecValidator(document).iter_errors()) == []


def test_awkward_paths_keep_the_skeleton_valid(tmp_path):
    paths = ["'/a/:id'", "'/a/:key'", "'/b/:id/c/:id'", "'/d/*'", "'/e/:from-:to'", "process.env.PATH"]
    routes = "".join(f"app.get({path}, f);\napp.all({path}, f);\n" for path in paths)
    (tmp_path / "app.js").write_text("const app = require('express')();\n" + routes)
    document = oldhabits(tmp_path, "openapi")
    assert list(document["paths"]) == ["/a/{id}", "/d/{rest}", "/e/{from}-{to}"]
    assert list(OpenAPIV31SpecValidator(document).iter_errors()) == []
