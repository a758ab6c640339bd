"""The template that every mail shares, and the invite's words."""

import re
from html import unescape

import pytest

from tenantry.base.branding import colors
from tests.support.world import new_email, new_team

pytestmark = pytest.mark.usefixtures("own_stack")


def test_an_invite_says_who_invited_you_to_what(api, mailbox):
    team = new_team(api, display_name="Ana")
    team.owner.patch(f"/v1/orgs/{team.id}", {"name": "Northwind"}).ok()
    project = team.project(name="Shop")
    invites = {
        "Ana invited you to join Northwind as a member.": team.invite(new_email(), "member"),
        "Ana invited you to join the Shop project in Northwind as an admin.": team.invite(
            new_email(), "admin", project
        ),
        "You've been invited to join Northwind as a member.": team.key(role="admin", environment="live")
        .post("/v1/invites", {"email": new_email(), "role": "member"})
        .ok(201),
    }
    for sentence, invite in invites.items():
        assert sentence in mailbox(invite["email"])[0].text


def test_both_parts_say_the_same_in_the_teams_brand(root, team, mailbox):
    root.apply(name="Acme <Jobs>", logo_url="https://acme.example/logo.png", support_url="https://acme.example/?a&b")
    invite = team.invite(new_email(), "member")
    (mail,) = mailbox(invite["email"])

    shown = unescape(re.sub("<[^>]*>", "", mail.html.partition("</head>")[2]))
    *lines, support = filter(None, mail.text.splitlines())
    assert [line for line in lines if line.removesuffix(":") not in shown] == []
    assert (lines[-1], support) == ("Acme <Jobs>", "Contact support: https://acme.example/?a&b")
    assert re.findall('(?:src|href)="(.*?)"', mail.html) == [
        "https://acme.example/logo.png",
        *[invite["accept_url"]] * 2,
        "https://acme.example/?a&amp;b",
    ]
    assert "Tenantry" not in mail.subject + mail.text + mail.html


def test_the_button_and_links_are_readable_in_any_colour(root, team, mailbox):
    for color in ("#ff0", "#000", "#777777"):
        root.apply(color=color)
        html = mailbox(team.invite(new_email(), "member")["email"])[0].html
        on_button, on_light = re.findall(r"<a [^>]*color:(#\w+)", html)
        on_dark = re.search(r"\.link {color:(#\w+)", html)[1]
        pairs = [(on_button, color), (on_light, "#f4f5f8"), (on_dark, "#1b1e2a")]
        assert (f"background:{color};" in html, min(colors.contrast(*pair) for pair in pairs) >= 4.5) == (True, True)
