"""A person's whole time at a company, as Entra ID and as Okta tell it. The requests follow their documentation."""

import json

import pytest

from tenantry.table import dynamo
from tests.dashboard.visitor import Visitor
from tests.support import stage
from tests.support.enterprise import GROUP, USER
from tests.support.oauth import RESOURCE, new_agent
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, prove_email, sign_up

ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"

pytestmark = pytest.mark.usefixtures("own_stack")


class Entra:
    def __init__(self, directory):
        self.directory = directory

    def assign(self, email):
        assert self.directory.send("GET", "/Users", filter=f'userName eq "{email}"').ok()["totalResults"] == 0
        work = [{"primary": True, "type": "work", "value": email}]
        more = {"schemas": [USER, ENTERPRISE], ENTERPRISE: {"manager": "someone"}, "meta": {"resourceType": "User"}}
        return self.directory.add_user(f"upn-{email}", externalId="ana", active=True, emails=work, roles=[], **more)

    def rename(self, entry, email):
        return self.directory.patch(
            f"/Users/{entry}",
            {"op": "Replace", "path": 'emails[type eq "work"].value', "value": email},
            {"op": "Add", "path": f"{ENTERPRISE}:manager", "value": "another"},
            {"op": "Replace", "value": {"name.familyName": "Ruiz", f"{ENTERPRISE}:department": "Sales"}},
        )

    def set_member(self, group, entry, is_member):
        operation = {
            "op": "Add" if is_member else "Remove",
            "path": "members",
            "value": [{"$ref": None, "value": entry}],
        }
        return self.directory.patch(f"/Groups/{group}", operation)

    def set_active(self, entry, active):
        return self.directory.patch(f"/Users/{entry}", {"op": "Replace", "path": "active", "value": str(active)})


class Okta:
    def __init__(self, directory):
        self.directory = directory

    def assign(self, email):
        self.directory.send("GET", "/Users", filter=f'userName eq "{email}"', startIndex=1, count=100).ok()
        name = {"givenName": "Ana", "familyName": "Vale"}
        return self.directory.add_user(email, name=name, password="a password from Okta", groups=[], locale="en-US")

    def rename(self, entry, email):
        whole = self.directory.send("GET", f"/Users/{entry}").ok()
        changed = {"userName": email, "name": {"familyName": "Ruiz"}, "password": "a password from Okta"}
        return self.directory.send("PUT", f"/Users/{entry}", whole | changed)

    def set_member(self, group, entry, is_member):
        self.directory.patch(
            f"/Groups/{group}", {"op": "replace", "value": {"id": group, "displayName": "Admins"}}
        ).ok()
        if not is_member:
            return self.directory.patch(f"/Groups/{group}", {"op": "remove", "path": f'members[value eq "{entry}"]'})
        members = [{"value": each, "display": "x"} for each in self.directory.members(group) | {entry}]
        return self.directory.send(
            "PUT", f"/Groups/{group}", {"schemas": [GROUP], "displayName": "Admins", "members": members}
        )

    def set_active(self, entry, active):
        return self.directory.set_active(entry, active)


@pytest.mark.parametrize("dialect", [Entra, Okta])
def test_assign_rename_change_groups_deactivate_reactivate_and_delete(
    own_stack, api, root, company, directory, dialect
):
    def role():
        stage.run_worker(own_stack)
        return company.roles().get(person.id)

    root.apply(mcp={"resources": [RESOURCE]})
    idp, email, colleague = dialect(directory), company.email(), directory.add_user(company.email())
    assert "not active in the organization's directory" in company.arrive(email).text
    entry, group = idp.assign(email), directory.add_group("Admins", colleague)
    assert len(company.roles()) == 1
    person = company.signed_in(email, subject="s")
    agent = new_agent(api).acting_for(person)

    assert idp.rename(entry, company.email()).ok()["name"]["familyName"] == "Ruiz"
    assert person.get("/v1/whoami").ok()["user"]["email"] == email
    company.owner.put(f"{company.org}/scim-roles", {group: "admin"}).ok()
    for is_member, expected in (True, "admin"), (False, "member"), (True, "admin"):
        idp.set_member(group, entry, is_member).ok()
        assert (role(), colleague in directory.members(group)) == (expected, True)

    assert idp.set_active(entry, False).ok()["active"] is False
    assert (person.get(company.org).status, agent.get("/v1/verify/caller", resource=RESOURCE).status) == (404, 401)
    assert (company.arrive(email, subject="s").status, directory.send("GET", "/Users").ok()["totalResults"]) == (401, 2)
    idp.set_active(entry, True).ok()
    assert role() is None
    assert (company.signed_in(email, subject="s").id, company.roles()[person.id]) == (person.id, "admin")

    directory.send("DELETE", f"/Users/{entry}").ok(204)
    assert (role(), directory.members(group), company.arrive(email, subject="s").status) == (None, {colleague}, 401)
    assert "a password from Okta" not in json.dumps(list(dynamo.scan()))
    removals = company.owner.every(f"{company.org}/audit", action="member.removed")
    assert [each["actor"]["type"] for each in removals] == ["directory"] * 2


def test_an_entry_is_matched_only_to_a_member_with_a_verified_email_in_a_verified_domain(api, company, directory):
    def invited(email):
        return sign_up(api, email=email, invite_token=company.team.invite(email, "member")["token"])[0]

    verified, unverified, elsewhere = company.invited(), invited(company.email()), company.team.join("member")
    stranger = sign_up(api, email=company.email())[0]
    for person in (verified, unverified, elsewhere, stranger):
        directory.set_active(directory.add_user(person.email), False).ok()
    assert company.roles().keys() == {company.owner.id, unverified.id, elsewhere.id}


def test_someone_who_joined_after_their_entry_was_made_is_removed_too(company, directory):
    member = company.invited()
    company.team.remove(member)
    entry = directory.add_user(member.email)
    assert "was removed" in company.arrive(member.email).submit("login", password=PASSWORD).text
    company.team.let_in(member, "member")
    directory.set_active(entry, False).ok()
    assert member.id not in company.roles()


def test_someone_who_comes_back_may_get_a_new_entry(company, directory):
    old = directory.add_user(email := company.email())
    person = company.signed_in(email)
    directory.set_active(old, False).ok()
    directory.add_user("again", emails=[{"value": email}])
    company.signed_in(email)
    directory.send("DELETE", f"/Users/{old}").ok(204)
    assert person.id in company.roles()


@pytest.mark.parametrize("has_joined", [False, True])
def test_a_sign_in_that_races_a_deactivation_does_not_bring_them_back(company, directory, has_joined):
    entry = directory.add_user(email := company.email())
    if has_joined:
        company.signed_in(email)

    def deactivate_first(call):
        if call.operation == "TransactWriteItems" and "user.signed_in" in json.dumps(call.body) and not raced:
            raced.append(None)
            directory.set_active(entry, False).ok()

    raced = []
    with wiretap.intercept(deactivate_first):
        assert company.arrive(email).status == 401
    directory.set_active(entry, True).ok()
    with wiretap.before("TransactWriteItems", lambda: company.arrive(email)):
        directory.set_active(entry, False).ok()
    assert (raced, list(company.roles())) == ([None], [company.owner.id])


def test_the_owner_stays_as_they_are_and_the_dashboard_says_so(own_stack, api, company):
    owner = company.invited("admin")
    company.owner.post(f"{company.org}/transfer", {"user_id": owner.id}).ok()
    company.owner = owner
    directory = company.turn_on_scim()
    entry = directory.add_user(owner.email)
    owner.put(f"{company.org}/scim-roles", {directory.add_group("Guests", entry): "guest"}).ok()
    directory.set_active(entry, False).ok()
    stage.run_worker(own_stack)
    assert company.roles()[owner.id] == "owner"
    assert "an owner cannot be removed" in Visitor(api).holding(owner).get("/dashboard/scim").text


def test_the_highest_role_wins_and_with_no_mapping_no_role_changes(own_stack, company, directory):
    people = [company.invited("admin") for _ in range(3)]
    entries = [directory.add_user(each.email) for each in people]
    guests, admins = directory.add_group("Guests", *entries[:2]), directory.add_group("Admins", entries[0])

    def roles():
        stage.run_worker(own_stack)
        return [company.roles()[each.id] for each in people]

    assert roles() == ["admin"] * 3
    company.owner.put(f"{company.org}/scim-roles", {"scg_0000000000000000": "admin"}).refused(400, "validation_error")
    company.owner.put(f"{company.org}/scim-roles", {guests: "owner"}).refused(400, "validation_error")
    company.owner.put(f"{company.org}/scim-roles", {admins: "admin", guests: "guest"}).ok()
    assert roles() == ["admin", "guest", "member"]
    for group in (admins, guests):
        directory.send("DELETE", f"/Groups/{group}").ok(204)
    assert (roles(), company.owner.get(f"{company.org}/scim-roles").ok()) == (["member"] * 3, {})


@pytest.mark.parametrize("revokes", [False, True])
def test_a_leavers_keys_are_listed_or_revoked(own_stack, api, company, directory, revokes):
    company.owner.patch(company.sso, {"revoke_keys_on_deprovision": revokes}).ok()
    admin, team = company.invited("admin"), company.team
    keys = [team.key(by=admin, name="Of the leaver"), team.key(team.default, by=admin), team.first_key]
    directory.set_active(directory.add_user(admin.email), False).ok()
    stage.run_worker(own_stack)
    assert [key.verify().status for key in keys] == ([401, 401, 200] if revokes else [200] * 3)
    assert ("Of the leaver" in Visitor(api).holding(company.owner).get("/dashboard/scim").text) is not revokes


def test_erasing_a_person_removes_their_directory_data(own_stack, company, directory, root):
    entry = directory.add_user(email := company.email("zenobia"), displayName="Zenobia Quill")
    group, person = directory.add_group("All", entry), company.signed_in(email)
    directory.set_active(entry, False).ok()
    root.delete(f"/v1/operator/users/{person.id}")
    stage.run_worker(own_stack)
    assert ("zenobia" in json.dumps(list(dynamo.scan())).lower(), directory.members(group)) == (False, set())


def test_an_inactive_entry_removes_the_member_whom_it_is_matched_to_later(company, directory):
    member, entry = company.invited(), directory.add_user("misspelt", active=False)
    directory.patch(f"/Users/{entry}", {"op": "replace", "path": "userName", "value": member.email}).ok()
    assert member.id not in company.roles()


def test_a_deactivation_that_also_renames_removes_someone_who_joined_by_invite(api, company, directory):
    entry = directory.add_user(email := company.email())
    member = sign_up(api, email=email, invite_token=company.team.invite(email, "member")["token"])[0]
    prove_email(member)
    directory.patch(f"/Users/{entry}", {"op": "Replace", "value": {"userName": f"0a1b{email}", "active": False}}).ok()
    assert member.id not in company.roles()


def test_an_inactive_entrys_groups_give_no_role(own_stack, company, directory):
    person = company.invited()
    entry = directory.add_user(person.email)
    directory.set_active(entry, False).ok()
    company.team.let_in(person, "member")
    company.owner.put(f"{company.org}/scim-roles", {directory.add_group("Admins", entry): "admin"}).ok()
    stage.run_worker(own_stack)
    assert company.roles()[person.id] == "member"


def test_a_member_who_is_matched_later_gets_the_role_of_their_groups(own_stack, company, directory):
    member, entry = company.invited(), directory.add_user("misspelt")
    company.owner.put(f"{company.org}/scim-roles", {directory.add_group("Admins", entry): "admin"}).ok()
    stage.run_worker(own_stack)
    directory.patch(f"/Users/{entry}", {"op": "replace", "path": "userName", "value": member.email}).ok()
    stage.run_worker(own_stack)
    assert company.roles()[member.id] == "admin"
