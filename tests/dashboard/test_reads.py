import json

from tests.support.seeding import seed_audit_entries, seed_members, seed_projects
from tests.support.wiretap import wiretap


def items_read(visitor, address):
    counts = []

    def count(call):
        if call.operation == "BatchGetItem":
            counts.extend(len(each["Keys"]) for each in call.body["RequestItems"].values())
        elif call.operation == "Query":
            answer = call.send()
            counts.append(json.loads(answer.content)["Count"])
            return answer
        return None

    visitor.get(address)  # so that both measurements find the instance equally warm
    with wiretap.intercept(count):
        assert visitor.get(address).status == 200
    return sum(counts)


def test_no_page_reads_more_as_the_org_grows(team, owner, pages):
    def after_growing():
        seed_projects(team.id, 110), seed_members(team.id, 110)
        seed_audit_entries(team.id, team.default, 110)
        return {address: items_read(owner, address) for address in pages}

    large, larger = after_growing(), after_growing()
    # The product file is read again every few seconds.
    assert {
        address: (large[address], larger[address]) for address in pages if larger[address] > large[address] + 1
    } == {}
