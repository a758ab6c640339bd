"""What a customer sees of the things that the team does to them."""

from tests.dashboard.visitor import Visitor


def test_a_suspended_org_says_so_and_offers_only_revoking_and_leaving(api, root, team, pages):
    admin = Visitor(api).signed_in(team.join("admin"))
    root.set(team, suspended=True)
    shown = list(map(admin.get, pages))
    assert all("This organization is suspended" in page.text for page in shown)
    assert set().union(*(page.offers for page in shown)) == {"revoke", "leave"}
    assert "Support suspended the organization" in admin.get("/dashboard/audit").text


def test_a_suspended_person_is_told_and_can_sign_out(root, team, owner):
    root.patch(f"/v1/operator/users/{team.owner.id}", {"suspended": True}).ok()
    page = owner.get("/dashboard/projects")
    assert (page.status, "Your account is suspended" in page.text) == (403, True)
    assert page.submit("logout").url == "/dashboard/login"


def test_no_page_or_export_shows_an_orgs_metadata(root, team, owner, pages):
    root.set(team, metadata={"note": "pays late"})
    root.set(team, metadata={"note": "pays late again"}, tier="pro")
    for address in [*pages, "/dashboard/audit?format=csv"]:
        assert b"pays late" not in owner.get(address).answer.body
