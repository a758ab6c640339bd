import pytest

from tests.support.providers import OidcProvider
from tests.support.world import PASSWORD, new_email, new_slug, sign_up


@pytest.mark.parametrize(
    ("name", "character"),
    [
        ("\u200b", "U+200B"),
        ("a\x00b", "U+0000"),
        ("\x1b[31mred", "U+001B"),
        ("pay\u202eroll", "U+202E"),
        ("two\nlines", "U+000A"),
        ("a\u2028b", "U+2028"),
        ("\u200d", "U+200D"),
        ("\u3164", "U+3164"),
    ],
)
def test_a_name_that_would_hide_or_steer_text_is_refused_everywhere(api, team, name, character):
    project, signup = f"/v1/projects/{team.default}", {"email": new_email(), "password": PASSWORD}
    for answer in (
        team.owner.post("/v1/projects", {"name": name, "slug": "a"}),
        team.owner.post("/api/admin/projects", {"name": name, "slug": "a"}),
        team.owner.patch(project, {"name": name}),
        team.owner.post("/v1/orgs", {"name": name}),
        team.owner.patch(f"/v1/orgs/{team.id}", {"name": name}),
        team.owner.post("/v1/api-keys", {"name": name}),
        team.owner.post(f"/{team.slug}/default/tokens", {"name": name}),
        api.post("/v1/auth/signup", signup | {"display_name": name}),
        api.post("/v1/auth/signup", signup | {"org_name": name}),
    ):
        answer.refused(400, "validation_error", character)
    team.owner.patch(f"/platform{project}", {"name": name}).refused(422, "validation_error", character)


@pytest.mark.parametrize(
    "name", ["👩\u200d💻", "می\u200cروم", "❤\ufe0f", "🏴\U000e0067\U000e0062\U000e007f", "מלך\u200f 1"]
)
def test_joiners_and_marks_that_scripts_need_stay(team, name):
    assert team.owner.post("/v1/projects", {"name": name, "slug": new_slug()}).ok(201)["name"] == name


def test_a_providers_name_is_cleaned_rather_than_refused(api, configure):
    with OidcProvider() as provider:
        configure(OidcIssuer=provider.issuer, OidcAudience=provider.AUDIENCE)
        me = api.using(provider.token(name="pay\u202eroll\x00")).get("/v1/whoami").ok()
    assert (me["user"]["display_name"], me["organization"]["name"]) == ("payroll", "payroll")


@pytest.mark.parametrize("blank", ["", "  "])
def test_a_blank_optional_field_at_sign_up_counts_as_left_out(api, blank):
    _, account = sign_up(api, display_name=blank, org_name=blank, org_slug=blank, invite_token=blank)
    assert account["user"]["display_name"] is None
    assert account["org"]["name"] == account["user"]["email"].partition("@")[0]
