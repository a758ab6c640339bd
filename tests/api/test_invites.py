from dataclasses import replace

import pytest

from tenantry.records.tenancy.orgs import ORG, org_at
from tenantry.table.transaction import Transaction
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_email, new_team, sign_up


@pytest.fixture
def outsider(api):
    return sign_up(api)[0]


def accept(person, invite, path="/v1/invites/accept"):
    return person.post(path, {"token": invite["token"]})


def pending(team, **query):
    return [invite["id"] for invite in team.owner.every("/v1/invites", **query)]


def assert_dead(team, person, invite):
    accept(person, invite).refused(404, "invite_not_found")
    assert invite["id"] not in pending(team)


def test_a_contractor_gets_one_project_whatever_the_letter_case(team, outsider, mailbox):
    project = team.project()
    body = {"email": f" {outsider.email.upper()} ", "role": "member"}
    invite = team.owner.post(f"/platform/v1/projects/{project}/invites", body).ok()

    assert (
        invite.items() >= {"project_id": project, "email": outsider.email, "role": "member", "email_sent": True}.items()
    )
    (mail,) = mailbox(outsider.email)
    assert invite["accept_url"] in mail.text
    assert invite["accept_url"] in mail.html
    assert mail.token == invite["token"]
    (listed,) = team.owner.every("/v1/invites", project_id=project)
    assert listed.items() < invite.items()
    assert not listed.keys() & {"token", "accept_url"}

    expected = {"org_id": team.id, "project_id": project, "role": "member"}
    assert accept(outsider, invite, "/platform/v1/invites/accept").ok() == expected
    inside = outsider.sending(x_tenantry_org=team.id)
    assert inside.get("/v1/whoami").ok()["organization"]["role"] == "guest"
    assert [each["id"] for each in inside.every("/v1/projects")] == [project]
    assert pending(team) == []


def test_signing_up_with_an_invite_joins_that_org_only(api, team):
    invite = team.invite(new_email(), "admin")
    fields = {"email": new_email(), "password": PASSWORD, "invite_token": invite["token"]}
    api.post("/v1/auth/signup", fields).refused(403, "invite_email_mismatch")

    person, account = sign_up(api, email=invite["email"].upper(), invite_token=invite["token"])
    assert (account["org"]["id"], account["org"]["role"]) == (team.id, "admin")
    assert account["project"] is account["api_key"] is None
    assert len(person.every("/v1/orgs")) == 1


def test_signing_up_with_an_invite_cannot_take_over_an_account(api, team, outsider):
    invite = team.invite(outsider.email, "admin")
    fields = {"email": outsider.email, "password": "another password", "invite_token": invite["token"]}
    api.post("/v1/auth/signup", fields).refused(409, "email_taken")
    accept(outsider, invite).ok()


def test_only_the_invited_email_and_the_whole_token_accept(team, outsider):
    accept(outsider, team.invite(new_email(), "member")).refused(403, "invite_email_mismatch")
    token = team.invite(outsider.email, "member")["token"]
    for wrong in ("nonsense", f"tni_{'A' * 34}{token[-33:]}"):
        accept(outsider, {"token": wrong}).refused(404, "invite_not_found")


def test_someone_with_access_keeps_their_role_and_a_guest_is_raised(team):
    member, guest = team.join("member"), team.join("viewer", team.default)
    assert team.let_in(member, "admin")["role"] == "member"
    assert team.let_in(member, "viewer", team.default)["role"] == "member"
    assert team.let_in(team.owner, "viewer", team.default)["role"] == "owner"
    assert team.let_in(guest, "member") == {"org_id": team.id, "project_id": None, "role": "member"}


def test_a_repeated_accept_reports_the_role_and_gives_nothing_back(team, outsider):
    invite = team.invite(outsider.email, "admin")
    assert accept(outsider, invite).ok() == accept(outsider, invite).ok()
    team.owner.patch(f"/v1/orgs/{team.id}/members/{outsider.id}", {"role": "guest"}).ok()
    assert accept(outsider, invite).ok()["role"] == "guest"
    team.remove(outsider)
    accept(outsider, invite).refused(404, "invite_not_found")


def test_accepting_twice_at_once_makes_one_membership(team, outsider):
    invite = team.invite(outsider.email, "member")
    with wiretap.before("TransactWriteItems", lambda: accept(outsider, invite)) as rival:
        assert accept(outsider, invite).ok() == rival[0].ok()
    assert [each["user_id"] for each in team.owner.every(f"/v1/orgs/{team.id}/members")] == [team.owner.id, outsider.id]


def test_an_expired_invite_is_not_pending_and_blocks_no_new_one(api, team, outsider, clock):
    key = team.key(role="owner", environment="live")
    invite = team.invite(outsider.email, "member")
    clock.forward(days=7, seconds=-5)
    assert len(key.every("/v1/invites")) == 1
    clock.forward(seconds=5)
    outsider = api.using(api.post("/v1/auth/login", {"email": outsider.email, "password": PASSWORD}).ok()["token"])

    accept(outsider, invite).refused(410, "invite_expired")
    assert key.every("/v1/invites") == []
    accept(outsider, team.invite(invite["email"], "member", by=key)).ok()


def test_an_invite_dies_when_revoked_or_replaced(team, outsider):
    to_project, first, second = (team.invite(outsider.email, "member", each) for each in (team.default, None, None))
    assert_dead(team, outsider, first)
    assert pending(team, limit=1) == [to_project["id"], second["id"]]

    assert team.owner.delete(f"/v1/invites/{second['id']}").ok() == {"id": second["id"], "revoked": True}
    assert_dead(team, outsider, second)
    team.owner.delete(f"/v1/invites/{second['id']}").refused(404, "invite_not_found")


def test_an_invite_dies_with_its_project(team, outsider):
    project = team.project()
    invite = team.invite(outsider.email, "member", project)
    team.owner.delete(f"/v1/projects/{project}").ok()
    assert_dead(team, outsider, invite)


def test_a_removal_ends_the_invites_from_before_it_and_not_those_after(team):
    member = team.join("member")
    spare = team.invite(member.email, "admin", team.default)
    team.owner.delete(f"/platform/v1/projects/{team.default}/members/{member.id}").ok()
    assert_dead(team, member, spare)
    assert team.let_in(member, "viewer", team.default)["role"] == "viewer"

    spares = [team.invite(member.email, "admin", each) for each in (None, team.default)]
    team.remove(member)
    for spare in spares:
        assert_dead(team, member, spare)


@pytest.mark.parametrize("loss", ["demoted", "narrowed", "removed", "removed and back", "deleted"])
def test_an_invite_does_not_outlive_its_senders_rights(team, outsider, loss):
    sender = team.join("admin")
    invite = team.invite(outsider.email, "member", team.default, by=sender)
    if loss == "demoted":
        team.owner.patch(f"/v1/orgs/{team.id}/members/{sender.id}", {"role": "member"}).ok()
    elif loss == "narrowed":
        team.override(sender, "member", team.default)
    elif loss == "deleted":
        sender.delete("/v1/me").ok(204)
    else:
        team.remove(sender)
    if loss == "removed and back":
        team.let_in(sender, "admin")
    assert_dead(team, outsider, invite)


def test_an_invite_does_not_outlive_the_key_or_the_ownership_that_sent_it(team, outsider):
    key = team.key(team.default, role="admin")
    by_key, by_owner = team.invite(outsider.email, "member", team.default, by=key), team.invite(outsider.email, "admin")
    team.owner.delete(f"/v1/api-keys/{key.id}").ok()
    team.owner.post(f"/v1/orgs/{team.id}/transfer", {"user_id": team.join("member").id}).ok()
    assert_dead(team, outsider, by_key)
    assert_dead(team, outsider, by_owner)


def test_a_key_lists_only_the_invites_of_its_environment(team):
    live = team.project(environment="live")
    to_org, to_live, to_test = (team.invite(new_email(), "member", each)["id"] for each in (None, live, team.default))
    assert [each["id"] for each in team.first_key.every("/v1/invites")] == [to_test]
    assert [each["id"] for each in team.key(role="admin", environment="live").every("/v1/invites")] == [to_org, to_live]


def test_bad_invites(api, team):
    admin, path = team.join("admin"), f"/platform/v1/projects/{team.default}/invites"
    admin.post(path, {"role": "member"}).refused(400, "invalid_email")
    admin.post(path, {"email": "nobody", "role": "member"}).refused(400, "invalid_email")
    admin.post(path, {"email": new_email()}).refused(400, "invalid_role")
    admin.post(path, {"email": new_email(), "role": "owner"}).refused(400, "invalid_role")
    admin.post(path, {"email": new_email(), "role": "admin"}).refused(403, "role_exceeds_caller")
    admin.post("/v1/invites", {"email": new_email(), "role": "admin"}).refused(403, "role_exceeds_caller")
    admin.post("/v1/invites", {"email": new_email(), "role": "viewer"}).refused(400, "validation_error", "role")
    assert pending(team) == []
    admin.delete(f"/v1/invites/{new_team(api).invite(new_email(), 'member')['id']}").refused(404, "invite_not_found")


def test_names_stay_text_in_the_mail(api, mailbox):
    team, tx = new_team(api, display_name="<b>Eve</b> & co"), Transaction()
    name = '<a href="x">Evil</a>\r\nBcc: a@example.com'  # which earlier releases stored
    tx.put(ORG, replace(tx.get(org_at(team.id)), name=name))
    tx.commit()
    (mail,) = mailbox(team.invite(new_email(), "member")["email"])

    assert mail.subject == 'Join <a href="x">Evil</a> Bcc: a@example.com on Tenantry'
    assert "<b>Eve</b> & co invited you" in mail.text
    assert "&lt;b&gt;Eve&lt;/b&gt; &amp; co" in mail.html
    assert mail.html.count("<a ") == 2  # the button, and its link written out


def test_an_invite_stands_when_its_mail_cannot_be_sent(team, outsider, configure):
    with wiretap.intercept(lambda call: call.fail("MessageRejected") if call.operation == "SendEmail" else None):
        assert team.invite(new_email(), "member")["email_sent"] is False
    configure(MailFrom="", PublicUrl="https://id.example.com/")
    invite = team.invite(outsider.email, "member")

    assert invite["email_sent"] is False
    assert invite["accept_url"] == f"https://id.example.com/dashboard/invite?token={invite['token']}"
    accept(outsider, invite).ok()


@pytest.mark.proof
def test_an_org_holds_a_thousand_pending_invites_and_counts_them_only_near_that(own_stack, team, configure, clock):
    configure(MailFrom="")
    invites = [team.invite(new_email(), "member") for _ in range(999)]

    def send():
        return team.owner.post("/v1/invites", {"email": new_email(), "role": "member"})

    with wiretap.before("TransactWriteItems", send) as rival:
        send().refused(409, "limit_reached", "1,000")
    rival[0].ok(201)
    team.invite(invites[0]["email"], "admin")  # takes the place of one
    team.owner.delete(f"/v1/invites/{invites[1]['id']}").ok()
    send().ok(201)

    for invite in invites[2:5]:
        team.owner.delete(f"/v1/invites/{invite['id']}").ok()
    sign_up(team.api, email=invites[5]["email"], invite_token=invites[5]["token"])
    with wiretap.record() as calls:
        assert [send().status for _ in range(4)] == [201] * 4
    assert "Query" not in {call.operation for call in calls}
    send().refused(409, "limit_reached")

    clock.forward(days=7)
    owner = team.owner.using(
        team.api.post("/v1/auth/login", {"email": team.owner.email, "password": PASSWORD}).ok()["token"]
    )
    team.invite(new_email(), "member", by=owner)  # counts, and finds that they have all expired
    with wiretap.record() as calls:
        team.invite(new_email(), "member", by=owner)
    assert "Query" not in {call.operation for call in calls}


@pytest.mark.parametrize("way_back", ["org role", "override", "lifted override", "invite", "project", "org"])
def test_an_invite_that_died_with_its_senders_rights_does_not_come_back_with_them(api, team, way_back):
    sender, invitee, project = team.join("admin"), new_team(api).owner, team.default
    token = team.invite(invitee.email, "viewer", project, by=sender)["token"]
    on_org, on_project, heir = f"/v1/orgs/{team.id}", f"/v1/projects/{project}", {"user_id": sender.id}
    if way_back == "org role":
        team.owner.patch(f"{on_org}/members/{sender.id}", {"role": "member"}).ok()
    else:
        team.owner.delete(f"/platform{on_project}/members/{sender.id}").ok()
    {
        "org role": lambda: team.owner.patch(f"{on_org}/members/{sender.id}", {"role": "admin"}),
        "override": lambda: team.override(sender, "admin", project),
        "lifted override": lambda: team.owner.delete(f"{on_project}/members/{sender.id}"),
        "invite": lambda: team.let_in(sender, "admin", project),
        "project": lambda: team.owner.post(f"{on_project}/transfer", heir),
        "org": lambda: team.owner.post(f"{on_org}/transfer", heir),
    }[way_back]()

    invitee.post("/v1/invites/accept", {"token": token}).refused(404, "invite_not_found")
    again = team.invite(invitee.email, "viewer", project, by=sender)["token"]
    invitee.post("/v1/invites/accept", {"token": again}).ok()


@pytest.mark.parametrize(("graces", "status"), [([0], 404), ([3600], 200), ([3600, 0], 404), ([0, 3600], 404)])
def test_an_invite_dies_with_the_secret_that_sent_it_when_that_ends_with_no_grace(api, team, graces, status):
    key, invitee = team.key(role="admin", environment="live"), new_team(api).owner
    token = team.invite(invitee.email, "member", by=key)["token"]
    for grace in graces:
        key = team.rotate(key, grace_seconds=grace)
    assert invitee.post("/v1/invites/accept", {"token": token}).status == status
    invitee.post("/v1/invites/accept", {"token": team.invite(invitee.email, "member", by=key)["token"]}).ok()
