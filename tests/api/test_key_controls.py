"""Changing a key, and what it can be held to."""

from dataclasses import replace

import pytest

from tenantry.records.credentials import keys
from tests.support import stage
from tests.support.world import new_team


def change(by, key, **fields):
    return by.patch(f"/v1/api-keys/{key.id}", fields)


def test_a_key_is_read_changed_and_audited(team):
    key = team.key(team.default, metadata={"customer": {"seats": 1.5}})
    before = team.owner.get(f"/v1/api-keys/{key.id}").ok()
    assert change(team.owner, key, **before).ok() == before
    assert key.verify().ok()["metadata"] == {"customer": {"seats": 1.5}}
    after = change(team.owner, key, name="Renamed", metadata=None).ok()
    assert (after["name"], after["metadata"], key.verify().ok()["metadata"]) == ("Renamed", None, None)
    entries = team.owner.every(f"/v1/projects/{team.default}/audit")
    assert [(each["action"], each["changes"].keys() >= {"name"}) for each in entries] == [
        ("key.updated", True),
        ("key.created", True),
    ]


def test_a_disabled_key_is_refused_with_either_secret_until_it_is_enabled(team):
    previous = team.key(team.default)
    current = team.rotate(previous)
    assert change(team.owner, current, enabled=False).ok()["status"] == "disabled"
    for key in (previous, current):
        key.verify().refused(401, "unauthorized", "disabled")
    assert team.owner.get(f"/{team.slug}/default/tokens").ok()[0]["enabled"] is False
    change(team.owner, current, enabled=True).ok()
    assert [key.verify().status for key in (previous, current)] == [200, 200]


def test_a_dead_key_cannot_be_changed(team, clock):
    expired, revoked = team.key(expires_at=clock.in_(minutes=1)), team.key()
    change(team.owner, revoked, expires_at=clock.in_(minutes=-1)).refused(400, "validation_error", "past")
    team.owner.delete(f"/v1/api-keys/{revoked.id}").ok()
    clock.forward(minutes=2)
    change(team.owner, expired, expires_at=None).refused(409, "key_expired")
    change(team.owner, revoked, enabled=True).refused(409, "key_revoked")


def test_a_change_needs_the_right_to_mint_the_key_before_and_after_and_disabling_only_to_revoke(root, team, clock):
    admin, mighty, lasting = team.join("admin"), team.key(role="owner", allowed_ips=["192.0.2.1"]), team.key()
    change(admin, mighty, allowed_ips=None).refused(403, "role_exceeds_caller")
    change(admin, mighty, enabled=False, name="And this").refused(403, "role_exceeds_caller")
    change(admin, mighty, enabled=False).ok()
    change(admin, mighty, enabled=True).refused(403, "role_exceeds_caller")

    brief = team.key(role="admin", expires_at=clock.in_(hours=1))
    for later in (None, clock.in_(hours=2)):
        change(brief, brief, expires_at=later).refused(403, "forbidden", "expires later")
    change(brief, lasting, expires_at=clock.in_(minutes=5)).refused(403, "forbidden")
    change(brief, brief, expires_at=clock.in_(minutes=5)).ok()

    root.set(team, suspended=True)
    change(team.owner, lasting, enabled=False).ok()
    change(team.owner, lasting, enabled=True).refused(403, "org_suspended")


@pytest.mark.parametrize(
    "control", [{"permissions": []}, {"allowed_ips": ["127.0.0.1"]}, {"rate_limit_per_minute": 99}]
)
def test_a_restricted_key_cannot_widen_itself(team, control):
    key = team.key(role="owner", **control)
    key.get(f"/v1/api-keys/{key.id}").ok()
    for answer in (
        change(key, key, **dict.fromkeys(control)),
        key.post("/v1/api-keys", {"name": "Way out"}),
        key.post(f"/{team.slug}/default/tokens", {"name": "Way out"}),
        key.post(f"/v1/api-keys/{team.first_key.id}/rotate"),
    ):
        answer.refused(403, "forbidden", "read-only")
    rotated = team.owner.post(f"/v1/api-keys/{key.id}/rotate").ok()
    assert rotated.items() >= control.items()


@pytest.mark.parametrize(
    ("off", "on"), [({"enabled": False}, {"enabled": True}), ({"permissions": []}, {"permissions": None})]
)
def test_an_invite_dies_for_good_when_its_key_could_no_longer_send_it(api, team, off, on):
    key, invitee = team.key(role="admin", environment="live"), new_team(api).owner
    token = team.invite(invitee.email, "member", by=key)["token"]
    for fields in (off, on):
        change(team.owner, key, **fields).ok()
        invitee.post("/v1/invites/accept", {"token": token}).refused(404, "invite_not_found")


@pytest.mark.parametrize(
    ("ip", "status"),
    [
        ("192.0.2.255", 200),
        ("::ffff:192.0.2.1", 200),
        ("2001:DB8::1", 200),
        ("198.51.100.7", 200),
        ("192.0.3.0", 403),
        ("::1", 403),
        ("", 403),
        (None, 403),
        ("192.0.2.1:443", 200),
        ("192.0.2.0/24", 400),
    ],
)
def test_the_demanded_address_must_be_allowed(team, ip, status):
    key = team.key(allowed_ips=["192.0.2.0/24", " 2001:db8::/32", "::ffff:198.51.100.7"])
    assert key.verify(**({} if ip is None else {"ip": ip})).status == status


def test_our_own_routes_and_the_authorizer_hold_the_source_address(team):
    key = team.key(allowed_ips=["192.0.2.0/24"])
    for address, allowed in (("192.0.2.9", True), ("198.51.100.1", False)):
        there = replace(key, transport=key.transport.from_address(address)).sending(x_forwarded_for="192.0.2.9")
        assert there.get("/v1/projects").outcome == (200 if allowed else (403, "ip_not_allowed"))
        _, event = stage.event_for(
            "GET", "/jobs?ip=192.0.2.9", {"authorization": f"Bearer {key.credential}"}, b"", address
        )
        assert stage.invoke("AuthorizerFunction", event)["isAuthorized"] is allowed


@pytest.mark.parametrize(
    "fields",
    [
        *({"allowed_ips": [each]} for each in ("example.com", "192.0.2.1/24", "192.0.2.0/33", "fe80::1%eth0", "")),
        {"allowed_ips": [f"192.0.2.{n}" for n in range(51)]},
        *({"rate_limit_per_minute": each} for each in (0, 6001)),
        *({"metadata": each} for each in ([], {"a": "b" * 2048})),
    ],
    ids=lambda fields: str(fields)[:40],
)
def test_a_bad_control_is_named(team, fields):
    team.owner.post("/v1/api-keys", {"name": "K", **fields}).refused(400, "validation_error", next(iter(fields)))


def test_a_keys_own_rate_holds_besides_its_projects_and_its_refusals_spend_none_of_that(team, clock):
    clock.to_next_hour()
    project = team.project(rate_limit_per_minute=4)
    slow, other = team.key(project, rate_limit_per_minute=2), team.key(project, rate_limit_per_minute=3)
    assert slow.verify().headers["x-ratelimit-limit"] == "2"
    assert [key.verify().status for key in (slow, slow, slow, other, other, other)] == [200, 429, 429, 200, 200, 429]


def test_the_list_is_filtered_and_ordered(team, clock):
    admin, project = team.join("admin"), team.default
    made = [team.key(project, name="Straße", by=admin), team.key(project, expires_at=clock.in_(minutes=1))]
    made += [team.key(project), team.key(project)]
    change(team.owner, made[2], enabled=False).ok()
    team.owner.delete(f"/v1/api-keys/{made[3].id}").ok()
    clock.forward(minutes=2)

    def places(**query):
        listed = team.owner.every("/v1/api-keys", project_id=project, limit=1, **query)
        return [[key.id for key in made].index(each["id"]) for each in listed]

    assert [places(status=each) for each in ("active", "expired", "disabled", "revoked")] == [[0], [1], [2], [3]]
    assert places(order="newest") == [3, 2, 1, 0]
    assert places(q="STRASS") == places(created_by=admin.id) == places(q=made[0].credential[5:15].upper()) == [0]


def test_at_the_limit_a_mint_makes_room_by_revoking_an_expired_key(team, clock, monkeypatch):
    monkeypatch.setattr("tenantry.features.keys.issuing.MOST_KEYS", 2)
    brief, _ = team.key(team.default, expires_at=clock.in_(minutes=1)), team.key(team.default)
    mint = {"name": "K", "project_id": team.default}
    team.owner.post("/v1/api-keys", mint).refused(409, "limit_reached")
    clock.forward(minutes=2)
    assert [team.owner.post("/v1/api-keys", mint).status for _ in range(2)] == [201, 409]
    assert [each.id for each in keys.keys_of(team.default) if each.revoked_at] == [brief.id]


def test_calls_from_a_forbidden_address_spend_no_rate_of_the_key_or_its_project(root, team, clock):
    clock.to_next_hour()
    root.set(team, limits={"rate_limit_per_minute": 3})
    leaked = team.key(team.default, allowed_ips=["192.0.2.1"], rate_limit_per_minute=3)
    for _ in range(3):
        leaked.verify(ip="192.0.2.9").refused(403, "ip_not_allowed")
        leaked.get("/v1/whoami").refused(403, "ip_not_allowed")
    assert team.owner.get(f"/v1/api-keys/{leaked.id}").ok()["last_used_at"] is None
    assert [leaked.verify(ip="192.0.2.1").status for _ in range(4)] == [200, 200, 200, 429]
