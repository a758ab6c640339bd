from tenantry.base.instance import Instance
from tenantry.records.metering.signals import SIGNAL, Signal, store_signal
from tenantry.table import actions, dynamo
from tests.dashboard.visitor import Visitor
from tests.support import stage
from tests.support.billing import PRODUCT, charge, top_up
from tests.support.webhooks import WEBHOOKS
from tests.support.wiretap import wiretap
from tests.support.world import new_team


def events_of(run_worker):
    with wiretap.record("eventbridge") as calls:
        run_worker()
    sent = (entry["DetailType"] for call in calls for entry in call.body["Entries"])
    return [name for name in sent if name.startswith(("quota.", "credits.")) and name != "credits.added"]


def test_each_quota_warning_goes_out_once_a_month_however_many_instances_notice(root, team, run_worker, mailbox, clock):
    def events_after(calls):
        for _ in range(calls):
            with Instance().active():
                team.first_key.verify()
        return events_of(run_worker)

    root.set(team, limits={"monthly_quota": 10})
    assert [events_after(calls) for calls in (7, 1, 1, 1, 2)] == [[], ["quota.warning"], [], ["quota.exceeded"], []]
    root.set(team, limits={"monthly_quota": 11})
    assert events_after(2) == []
    warning, exceeded = mailbox(team.owner.email, "monthly requests")
    assert ("80% of its 10 requests" in warning.text, "all of its 10 requests" in exceeded.text) == (True, True)
    assert f"/dashboard/orgs/{team.id}/usage" in warning.text

    clock.forward(days=32)
    assert events_after(9) == ["quota.warning"]


def test_credit_warnings_go_out_once_for_each_top_up(root, team, run_worker, mailbox):
    def events_after(calls):
        for _ in range(calls):
            team.first_key.verify(permission="jobs:write")
        return events_of(run_worker)

    top_up(root, team, 30).ok(201)
    assert [events_after(calls) for calls in (1, 1, 2, 1, 2)] == [[], ["credits.low"], [], ["credits.exhausted"], []]
    top_up(root, team, 100).ok(201)
    charge(root, team, 90).ok(201)
    assert events_of(run_worker) == ["credits.low"]
    top_up(root, team, -12).ok(201)
    assert events_of(run_worker) == ["credits.exhausted"]
    assert len(mailbox(team.owner.email, "credits")) == 4


def test_a_projects_cap_warns_too_and_two_warnings_at_once_send_one_mail(team, run_worker, mailbox):
    team.key(team.project(name="Batch", monthly_quota=1)).verify().ok()
    assert events_of(run_worker) == ["quota.warning", "quota.exceeded"]
    (mail,) = mailbox(team.owner.email, "monthly requests")
    assert mail.subject == "The Batch project has used all of its monthly requests"


def test_a_warning_reaches_a_webhook(root, team, run_worker):
    webhook = root.post(WEBHOOKS, {"url": "https://hooks.example.com/billing", "events": ["credits.*"]}).ok(201)
    team.first_key.verify(permission="jobs:write").refused(402, "credits_exhausted")
    run_worker()
    assert {each["type"] for each in root.every(f"{WEBHOOKS}/{webhook['id']}/deliveries")} == {
        "credits.low",
        "credits.exhausted",
    }


def test_a_signal_that_is_untrue_or_malformed_sends_nothing_and_blocks_nothing(api, root, team, own_stack):
    root.set(team, limits={"monthly_quota": 10})
    foreign = new_team(api).project(monthly_quota=0)
    for scope_id in (team.id, foreign):
        store_signal(Signal(team.id, scope_id, "quota", "wholly", "2999-01"))
    malformed = Signal(team.id, team.id, "credits", "exhausted", "2999-01", needed="all")
    dynamo.update(SIGNAL.address_of(malformed), actions.assignment(SIGNAL.encode(malformed)))

    def invoke(function, event):
        assert stage.invoke(function, event) == {"batchItemFailures": []}
        return {"batchItemFailures": []}

    assert events_of(lambda: stage.run_worker(own_stack, invoke)) == []


def test_pages_show_a_banner_while_calls_are_refused(api, root, team, run_worker):
    def banners(visitor):
        text = visitor.get(f"/dashboard/projects/{team.default}/usage").text
        return [
            each
            for each in ("out of credits", "used all of this month's requests", "reached its monthly cap")
            if each in text
        ]

    owner, guest = (Visitor(api).signed_in(each) for each in (team.owner, team.join("viewer", team.default)))
    assert banners(owner) == banners(guest) == ["out of credits"]
    top_up(root, team, 40).ok(201)
    assert banners(owner) == []
    team.first_key.verify(permission="jobs:purge").refused(402, "credits_exhausted")
    run_worker()
    assert banners(owner) == ["out of credits"]
    assert "warned that credits have run out" in owner.get(f"/dashboard/orgs/{team.id}/audit").text

    top_up(root, team, 1000).ok(201)
    root.set(team, limits={"monthly_quota": 1})
    team.owner.patch(f"/v1/projects/{team.default}", {"monthly_quota": 1}).ok()
    team.first_key.verify(permission="jobs:write").ok()
    assert banners(owner) == ["used all of this month's requests", "reached its monthly cap"]
    plan = owner.get(f"/dashboard/orgs/{team.id}/plan").text
    assert [
        each for each in ("Used up", "Credit balance 1,033", "Default Test 1 7", "Latest top-ups") if each not in plan
    ] == []


def test_a_refusal_from_before_a_top_up_warns_of_nothing(root, team, run_worker):
    top_up(root, team, 5).ok(201)
    team.first_key.verify(permission="jobs:purge").refused(402, "credits_exhausted")
    top_up(root, team, 40).ok(201)
    assert events_of(run_worker) == []


def test_the_banner_goes_once_the_balance_covers_every_price(api, root, team, run_worker):
    top_up(root, team, 45).ok(201)
    team.first_key.verify(permission="jobs:purge").refused(402, "credits_exhausted")
    run_worker()
    owner = Visitor(api).signed_in(team.owner)
    assert "out of credits" in owner.get("/dashboard/members").text
    root.apply(**PRODUCT | {"permissions": {"jobs:purge": {"role": "admin", "cost": 2}}})
    assert "out of credits" not in owner.get("/dashboard/members").text
