"""The words and links that the product file puts on the pages."""

SUPPORT = "mailto:help@acme.example"


def test_contact_support_is_a_link_once_the_product_file_has_an_address(own_stack, root, team, owner):
    root.set(team, suspended=True)
    assert "Contact support" in owner.get("/dashboard/members").text
    root.apply(support_url=SUPPORT)
    assert SUPPORT in owner.get("/dashboard/members").links
    assert root.put("/v1/operator/product", {"support_url": "javascript:alert(1)"}).status == 400


def test_customers_see_a_plans_name_and_the_api_keeps_its_key(own_stack, root, team, owner):
    root.apply(plans={"free": {"name": "Starter", "projects": 1}})
    assert "You are on the Starter plan" in owner.get("/dashboard/plan").text
    assert "Plan: Starter" in owner.get("/dashboard/audit").text
    refused = team.owner.post("/v1/projects", {"name": "Second", "slug": "second"}).json
    assert ("The Starter plan" in refused["message"], team.owner.get(f"/v1/orgs/{team.id}").ok()["tier"]) == (
        True,
        "free",
    )
