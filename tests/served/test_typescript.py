import json
import subprocess

import pytest

from tests.support.docs import ROOT
from tests.support.documented import OPENAPI
from tools.openapi import DOCUMENT

TOOLS = ROOT / "node_modules/.bin"
PROGRAM = """
import type { components, paths } from "./api";
type Schemas = components["schemas"];
export const key: Schemas["NewKey"] = { name: "Worker" };
export const token: Schemas["NewToken"] = { name: "Worker" };
export const project: Schemas["NewProject"] = { name: "Shop", slug: "shop" };
export const rotation: Schemas["Rotation"] = {};
export const rows: Schemas["KeyImport"] = { keys: [{ project_id: "p", name: "Old", hash: "0", algorithm: "sha256" }] };
type Checks = paths["/v1/verify"]["get"]["parameters"]["query"];
export const several: Checks = { permission: ["a", "b"], feature: ["a"], cell: ["a"] };
export const one: Checks = { permission: "a", feature: "a", cell: "a" };
type Refusal = paths["/v1/verify"]["get"]["responses"][429]["content"]["application/json"];
export const known: Refusal["error"] = "quota_exceeded";
// @ts-expect-error
export const misspelt: Refusal["error"] = "quota_exceded";
"""


@pytest.mark.proof
@pytest.mark.skipif(not (TOOLS / "tsc").exists(), reason="needs `make node_modules/.installed`")
def test_a_typescript_client_compiles_with_the_generators_defaults(tmp_path):
    (tmp_path / "program.ts").write_text(PROGRAM)
    subprocess.run([TOOLS / "openapi-typescript", DOCUMENT, "-o", "api.ts"], cwd=tmp_path, check=True)
    subprocess.run([TOOLS / "tsc", "--strict", "--noEmit", "--skipLibCheck", "program.ts"], cwd=tmp_path, check=True)


def test_no_schema_has_a_default_which_generators_take_for_a_required_field():
    assert '"default":' not in json.dumps(OPENAPI["components"]["schemas"])


def test_every_field_parameter_and_answer_is_described_and_every_time_is_one():
    fields = [each for schema in OPENAPI["components"]["schemas"].values() for each in schema["properties"].items()]
    operations = [operation for operations in OPENAPI["paths"].values() for operation in operations.values()]
    parameters = [each for operation in operations for each in operation.get("parameters", []) if "$ref" not in each]
    answers = [each for operation in operations for each in operation["responses"].values()]
    assert [name for name, field in fields if not field.get("description")] == []
    assert all(len(each.get("description", "")) > len("Done.") for each in parameters + answers)
    assert [name for name, each in fields if name.endswith(("_at", "At")) and "date-time" not in json.dumps(each)] == []
