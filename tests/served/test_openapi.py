import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from tests.support.documented import OPENAPI
from tools import openapi


def test_the_committed_document_is_fresh_and_is_what_is_served(server):
    assert openapi.DOCUMENT.read_text() == openapi.render(), "Run `make openapi`."
    assert server.api.get("/openapi.json").ok() == OPENAPI


def test_it_is_valid_and_so_are_its_examples():
    OpenAPIV31SpecValidator(OPENAPI).validate()
    operations = [operation for operations in OPENAPI["paths"].values() for operation in operations.values()]
    messages = [
        each for operation in operations for each in (operation.get("requestBody"), *operation["responses"].values())
    ]
    contents = [message["content"]["application/json"] for message in messages if message and "content" in message]
    examples = [content for content in contents if "example" in content]
    assert len(examples) > len(operations)
    for content in examples:
        Draft202012Validator(content["schema"] | {"components": OPENAPI["components"]}).validate(content["example"])


@pytest.mark.proof
def test_a_generated_client_creates_a_project_and_rotates_a_key(server, team, tmp_path, monkeypatch):
    (tmp_path / "config.json").write_text(json.dumps({"post_hooks": []}))
    generate = [
        Path(sys.executable).with_name("openapi-python-client"),
        "generate",
        "--fail-on-warning",
        "--meta",
        "none",
    ]
    options = ["--path", openapi.DOCUMENT, "--config", "config.json", "--output-path", "generated"]
    subprocess.run([*generate, *options], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    package, models = importlib.import_module("generated"), importlib.import_module("generated.models")
    client = package.AuthenticatedClient(server.url, team.owner.credential, httpx_args={"trust_env": False})

    def call(operation, *arguments, **named):
        return importlib.import_module(f"generated.api.{operation}").sync(*arguments, client=client, **named)

    project = call("projects.create_project", body=models.NewProject(name="Shop", slug="shop"))
    key = call("keys.mint_key", body=models.NewKey(name="Worker", project_id=project.id))
    rotated = call("keys.rotate_key", key.id, body=models.Rotation(grace_seconds=0))
    assert server.api.using(rotated.key).get("/v1/verify").ok()["project_slug"] == "shop"
    assert server.api.using(key.key).get("/v1/verify").status == 401
    assert call("projects.create_project", body=models.NewProject(name="Shop", slug="shop")).error == "slug_conflict"
