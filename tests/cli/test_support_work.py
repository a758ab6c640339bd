import json

import pytest

from tests.support.world import PASSWORD, add_second_factor, new_team, prove_email

PRODUCT = 'name = "Café"\n\n[plans.scale]\nprojects = 1_000\n'


def test_apply_prints_what_changed(admin, root, tmp_path):
    file = tmp_path / "product.toml"
    file.write_text(PRODUCT)
    assert admin("apply", file)[1].splitlines()[:2] == ['+ name = "Café"', "+ plans.scale.projects = 1000"]
    assert admin("apply", file) == (0, "Nothing changed.\n", "")
    file.write_text("[plans.scale]\nprojects = 5")
    assert admin("apply", file)[1].splitlines()[:2] == ['- name = "Café"', "~ plans.scale.projects = 1000 -> 5"]
    assert root.get("/v1/operator/product").ok() == {"plans": {"scale": {"projects": 5}}}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_on_windows_works(admin, root, tmp_path, encoding):
    (tmp_path / "p.toml").write_bytes(PRODUCT.replace("\n", "\r\n").encode(encoding))
    assert admin("apply", tmp_path / "p.toml")[0] == 0
    assert root.get("/v1/operator/product").ok()["name"] == "Café"


@pytest.mark.parametrize(
    ("content", "naming"),
    [
        (b'name = "A"\n[plans.free\n', "line 2"),
        (b"[plans.free]\nmember = 5", "plans.free.member"),
        (b"name = 2030-01-01", "name"),
        (PRODUCT.encode("cp1252"), "Line 1"),
        (None, "cannot be read"),
    ],
)
def test_a_bad_file_changes_nothing_and_names_the_key_or_the_line(admin, root, tmp_path, content, naming):
    if content:
        (tmp_path / "p.toml").write_bytes(content)
    status, printed, warning = admin("apply", tmp_path / "p.toml")
    assert (status, printed, naming in warning, root.get("/v1/operator/product").ok()) == (1, "", True, {})


def test_a_root_key_is_made_listed_without_its_secret_and_revoked(admin, api):
    made = json.loads(admin("create-root-key", "--name", "Support", "--read-only", "--json")[1])
    root = api.using(made["key"])
    root.get("/v1/operator/orgs").ok()
    root.put("/v1/operator/product", {}).refused(403, "forbidden", "read-only")
    heading, row = admin("list-root-keys")[1].splitlines()
    assert (row.split()[:2], row.index("read-only")) == ([made["id"], "Support"], heading.index("ACCESS"))
    assert made["key"] not in row + admin("list-root-keys", "--json")[1]
    assert [admin("revoke-root-key", made["id"])[0] for _ in range(2)] == [0, 1]
    root.get("/v1/operator/orgs").refused(401, "unauthorized")


def test_orgs_and_users_are_listed_as_tables_and_as_the_api_has_them(admin, root, team):
    assert admin("orgs")[1].splitlines()[1].split()[:2] == [team.id, team.slug]
    assert f"{team.slug} (owner)" in admin("users", "--email", team.owner.email)[1]
    for listing in ("orgs", "users"):
        assert json.loads(admin(listing, "--json")[1]) == root.every(f"/v1/operator/{listing}")
    assert admin("orgs", "--slug", "nowhere")[1] == "No orgs found.\n"


def test_an_org_or_a_person_is_suspended_and_restored(admin, team):
    for who, caller in ((team.slug, team.first_key), (team.owner.email, team.owner), (team.owner.id, team.owner)):
        for command, status in (("suspend", 403), ("unsuspend", 200)):
            assert (admin(command, who)[0], caller.get("/v1/whoami").status) == (0, status)
    assert admin("suspend", "nobody@example.com")[0] == 1


def test_an_org_is_handed_to_someone_who_is_not_yet_in_it(admin, api, team):
    heir = new_team(api).owner
    assert admin("transfer-org", team.slug, heir.email)[0] == 0
    roles = {each["user_id"]: each["role"] for each in heir.every(f"/v1/orgs/{team.id}/members")}
    assert roles == {heir.id: "owner", team.owner.id: "admin"}
    assert admin("check")[0] == 0


def test_a_reset_link_lets_someone_in_with_no_mail_and_proves_no_address(admin, api, team, configure):
    configure(MailFrom="")
    page, _, token = json.loads(admin("reset-link", team.owner.email, "--json")[1])["url"].partition("?token=")
    assert page == "https://id.example.com/dashboard/reset-password"
    api.post("/v1/auth/password-reset/confirm", {"token": token, "password": "a newer password"}).ok(204)
    user = api.post("/v1/auth/login", {"email": team.owner.email, "password": "a newer password"}).ok()["user"]
    assert (user["email_verified"], admin("reset-link", "nobody@example.com")[0]) == (False, 1)


def test_a_reset_link_removes_the_second_factor_only_if_asked_and_only_when_it_is_used(admin, api, team):
    prove_email(team.owner)
    add_second_factor(team.owner)
    for options, status in (([], 401), (["--remove-second-factor"], 200)):
        token = admin("reset-link", team.owner.email, *options)[1].rpartition("=")[2].strip()
        login = {"email": team.owner.email, "password": PASSWORD}
        api.post("/v1/auth/login", login).refused(401, "second_factor_required")
        api.post("/v1/auth/password-reset/confirm", {"token": token, "password": PASSWORD}).ok(204)
        assert api.post("/v1/auth/login", login).status == status


def test_a_large_file_replaces_another(admin, root, tmp_path):
    for letter in "ab":
        plans = (f"[plans.p{n}]\nfeatures = {[f'{letter * 58}{m}' for m in range(80)]}\n" for n in range(50))
        (tmp_path / "p.toml").write_text("".join(plans))
        assert admin("apply", tmp_path / "p.toml")[::2] == (0, "")
    assert root.get("/v1/operator/product").ok()["plans"]["p0"]["features"][0].startswith("b")
