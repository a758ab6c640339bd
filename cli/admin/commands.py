"""Each command: its arguments in, words or JSON out, and an exit status."""

import json
import secrets
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping

from tenantry.features.accounts import signup
from tenantry.features.orgs import usecases as orgs
from tenantry.features.sweep.usecases import restart_sweeps

from ..terminal import say
from .check import check_table
from .export import records_of
from .progress import counted


def create_account(arguments: Namespace) -> int:
    password = sys.stdin.readline().rstrip("\r\n") if arguments.password_stdin else secrets.token_hex(12)
    account = signup.create_account(arguments.email, password, arguments.org_name, arguments.org_slug)
    facts = {
        "email": account.user.email,
        **({} if arguments.password_stdin else {"password": password}),
        "api_key": account.key_secret,
        "user_id": account.user.id,
        "org_id": account.org.id,
        "org_slug": account.org.slug,
        "project_id": account.project.id,
    }
    lines = (f"  {name:<11} {value}" for name, value in facts.items())
    _show(arguments, facts, "The account is made. Its secrets are shown only this once.", *lines)
    return 0


def set_tier(arguments: Namespace) -> int:
    org = orgs.set_tier(arguments.org, arguments.tier)
    _show(arguments, {"id": org.id, "slug": org.slug, "tier": org.tier}, f"{org.slug} is on the {org.tier} tier.")
    return 0


def export(arguments: Namespace) -> int:
    for record in counted(records_of(arguments.org), "exported"):
        print(json.dumps(record))
    return 0


def check(arguments: Namespace) -> int:
    report = check_table()
    restarted = restart_sweeps() if arguments.restart_sweeps else 0
    problems = [each for each in report.problems if not (restarted and each.invariant == "sweep_finished")]
    facts = {
        "ok": not problems,
        "items": report.items,
        "problems": [problem._asdict() for problem in problems],
        "sweeps_pending": report.sweeps_pending,
        "sweeps_restarted": restarted,
    }
    lines = [f"{problem.invariant}: {problem.subject} {problem.detail}" for problem in problems]
    if report.sweeps_pending:
        lines.append(f"Sweeps pending: {report.sweeps_pending}. Restarted: {restarted}.")
    verdict = f"Problems: {len(problems)}." if problems else "Every invariant holds."
    _show(arguments, facts, *lines, f"Checked {report.items:,} items. {verdict}")
    return 1 if problems else 0


def _show(arguments: Namespace, facts: Mapping[str, object], *lines: str) -> None:
    say(json.dumps(facts) if arguments.json else "\n".join(lines))


BY_NAME: dict[str, Callable[[Namespace], int]] = {
    "create-account": create_account,
    "set-tier": set_tier,
    "export": export,
    "check": check,
}
