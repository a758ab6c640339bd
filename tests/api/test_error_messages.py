"""A caller whose role is too low is told what to do, in terms that fit a person or a key."""


def test_a_person_is_told_who_can_do_it(team):
    member = team.join("member")

    keys = member.get("/v1/api-keys", project_id=team.default).refused(403, "forbidden")
    deletion = member.delete(f"/v1/orgs/{team.id}").refused(403, "forbidden")

    assert keys["message"] == "Only project admins can see API keys. Ask an admin for access."
    assert deletion["message"] == "Only the organization owner can delete the organization. Ask the owner for help."
    guest = team.join("viewer", team.default)
    guest.get(f"/v1/orgs/{team.id}/members").refused(403, "forbidden", "Guests cannot")


def test_a_key_is_told_which_key_would_work(team):
    key = team.key(team.default)

    key.get("/v1/api-keys", project_id=team.default).refused(403, "forbidden", "Use a key with the admin role.")
    key.post("/v1/projects", {"name": "A", "slug": "a"}).refused(403, "forbidden", "Use an organization key")
