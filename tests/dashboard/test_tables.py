import re

from tests.support.seeding import seed_members


def turned(page, text):
    (link,) = re.findall(rf'href="([^"]+)">{text}<', page.answer.body.decode())
    return page.visitor.get(link.replace("&amp;", "&"))


def rows_on(page):
    return tuple(map(int, re.search(r"(\d+)\D(\d+) of (\d+) \w+ Previous", page.text).groups()))


def test_a_long_list_counts_its_rows_and_pages_both_ways(team, owner):
    seed_members(team.id, 160)
    pages = [owner.get("/dashboard/members")]
    for text in ("Next", "Next", "Next", "Previous", "Previous", "Previous"):
        pages.append(turned(pages[-1], text))
    assert list(map(rows_on, pages[:4])) == [(1, 50, 161), (51, 100, 161), (101, 150, 161), (151, 161, 161)]
    assert [page.text for page in pages[4:]] == [page.text for page in pages[2::-1]]


def test_a_mangled_trail_leads_back_to_the_first_page(team, owner):
    seed_members(team.id, 60)
    second = turned(owner.get("/dashboard/members"), "Next")
    mangled = owner.get(f"{second.url}&cursor_trail=%00~.-1~é".replace("cursor_row=51", "cursor_row=²"))
    assert rows_on(turned(mangled, "Previous")) == (1, 50, 61)
