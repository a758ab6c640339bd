import pytest

from tenantry.table import dynamo
from tests.cli.importing import org, user
from tests.support import stage
from tests.support.world import hashed


@pytest.fixture
def users(imports):
    names = ("ana", "ben", "cy")
    return {name: row["id"] for name, row in zip(names, imports("users", *map(user, names)).rows, strict=True)}


@pytest.fixture
def acme(imports, users):
    return imports("orgs", org("acme")).id


def member(name, role="member"):
    return {"org": "acme", "user": name, "role": role}


def test_an_org_arrives_with_its_owner_its_ids_and_a_live_project(imports, users, api, root):
    row = org("acme", slug="acme-inc", tier="pro", billing_id="cus_1")
    assert [imports("orgs", row).totals for _ in range(2)] == [{"created": 1}, {"unchanged": 1}]
    (shown,) = root.every("/v1/operator/orgs", billing_id="cus_1")
    assert (shown["slug"], shown["tier"], shown["external_id"]) == ("acme-inc", "pro", "acme")
    assert shown["owner_id"] == users["ana"]
    key = imports("keys", hashed("old", None, org="acme", created_by="ben")).id
    verdict = api.using("old").get("/v1/verify").ok()
    assert (verdict["project_id"], verdict["environment"]) == (shown["default_project_id"], "live")
    assert root.get(f"/v1/api-keys/{key}").ok()["created_by"] == users["ben"]


def test_a_slug_that_is_taken_or_not_valid_is_replaced(imports, users):
    wanted = ["shop", "shop", "Café Nord", "api"]
    report = imports("orgs", *(org(f"org-{n}", slug=slug) for n, slug in enumerate(wanted)))
    assert [row["slug"][:9].partition("-")[0] for row in report.rows] == ["shop", "shop", "cafe", "api"]
    assert "3 rows, first on line 3: The slug was taken or invalid" in report.warnings


def test_a_dry_run_refuses_the_same_orgs_and_writes_nothing(imports, users):
    rows = [org("a", billing_id="cus_1"), org("b", billing_id="cus_1"), org("c", "nobody"), org("d", tier="gold")]
    before = list(dynamo.scan())
    dry = imports("orgs", *rows, flags=["--dry-run"])
    assert list(dynamo.scan()) == before
    assert dry.errors == imports("orgs", *rows).errors
    assert dry.errors == [None, "billing_id_taken", "user_not_found", "validation_error"]


def test_no_limit_of_the_product_holds_an_import_back(imports, users, root):
    root.apply(orgs_per_person=1, default_plan="tiny", plans={"tiny": {"members": 1, "projects": 1}})
    assert imports("orgs", org("acme"), org("other")).totals == {"created": 2}
    assert imports("members", member("ben")).totals == {"created": 1}
    assert imports("projects", {"org": "acme", "name": "EU", "slug": "eu"}).totals == {"created": 1}


def test_a_second_owner_becomes_an_admin_and_a_role_changed_here_stays(imports, users, acme, root):
    rows = [member("ana", "owner"), member("ben", "owner"), member("cy", "admin")]
    first = imports("members", *rows)
    assert first.totals == {"created": 2, "unchanged": 1}
    assert "line 3: An organization can have only one owner" in first.warnings
    root.patch(f"/v1/orgs/{acme}/members/{users['cy']}", {"role": "guest"}).ok()
    assert "line 4: The user already has a different role" in imports("members", *rows).warnings
    assert [each["role"] for each in root.every(f"/v1/orgs/{acme}/members")] == ["owner", "admin", "guest"]


def test_nothing_that_was_removed_here_comes_back(imports, own_stack, users, acme, root):
    def assert_stays_gone(what, row, path):
        root.delete(path).ok()
        stage.run_worker(own_stack)
        assert imports(what, row).totals == {"refused": 1}

    imports("members", member("ben"))
    project = imports("projects", eu := {"org": "acme", "name": "EU", "slug": "eu"}).id
    override = {"project_id": project, "user": "ben", "role": "admin"}
    assert [imports("overrides", override).totals for _ in range(2)] == [{"created": 1}, {"unchanged": 1}]
    assert_stays_gone("overrides", override, f"/v1/projects/{project}/members/{users['ben']}")
    assert_stays_gone("members", member("ben"), f"/v1/orgs/{acme}/members/{users['ben']}")
    assert_stays_gone("projects", eu, f"/v1/projects/{project}")
    assert_stays_gone("orgs", org("acme"), f"/v1/operator/orgs/{acme}")


def test_a_key_needs_one_place_and_outlives_its_creator(imports, acme, team):
    places = [{"project_id": None}, {"org": "acme"}, {"project_id": None, "org": "nobody"}]
    rows = [hashed(f"old-{n}", team.default) | place for n, place in enumerate(places)]
    report = imports("keys", *rows, hashed("orphan", None, org="acme", created_by="gone"))
    assert report.errors == ["validation_error", "validation_error", "org_not_found", None]
    assert "line 5: created_by does not match any user" in report.warnings


def test_a_key_is_still_there_after_the_default_project_has_changed(imports, acme, root):
    imports("keys", row := hashed("old", None, org="acme"))
    project = imports("projects", {"org": "acme", "name": "EU", "slug": "eu"}).id
    root.patch(f"/v1/projects/{project}", {"is_default": True}).ok()
    assert imports("keys", row).totals == {"already_there": 1}
