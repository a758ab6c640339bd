"""The commands on orgs and users."""

import secrets
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import TypeVar

from tenantry.access.callers import Operator
from tenantry.access.credentials.operators import as_operator
from tenantry.base import ids
from tenantry.base.validation.inputs import parse
from tenantry.base.validation.paging import LARGEST_PAGE, Page, Paging
from tenantry.features.accounts import resets, signup
from tenantry.features.members import in_org
from tenantry.features.operator import directory, orgs, users
from tenantry.features.operator.inputs import OrgFilter, OrgSettings, UserFilter, UserSettings
from tenantry.features.operator.shapes import managed_org_shape, managed_user_shape
from tenantry.records.tenancy.founding import with_one_more_org

from .output import show, table
from .progress import counted, scan
from .target import api_url

T = TypeVar("T")
P = TypeVar("P", bound=Paging)


def create_account(arguments: Namespace) -> None:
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
    show(arguments, facts, "Created the account. Save its secrets now. They will not be shown again.", *lines)


def list_orgs(arguments: Namespace) -> None:
    found = list(_every(orgs.list_orgs, OrgFilter, arguments))
    heading = ("ID", "SLUG", "NAME", "PLAN", "PROJECTS", "MEMBERS", "OWNER", "EXTERNAL ID", "STATE")
    rows = (
        (
            *(each.org.id, each.org.slug, each.org.name, each.org.tier, each.projects, each.members),
            *(each.owner_email or each.org.owner_id, each.org.external_id, _state(each.org.suspended)),
        )
        for each in found
    )
    show(arguments, list(map(managed_org_shape, found)), *table(heading, rows, "No orgs found."))


def list_users(arguments: Namespace) -> None:
    found = list(map(managed_user_shape, _every(users.list_users, UserFilter, arguments)))
    heading = ("ID", "EMAIL", "NAME", "SIGNS IN WITH", "STATE", "ORGS")
    rows = (
        (
            *(each["id"], each["email"], each["display_name"], each["sign_in"], _state(each["suspended"])),
            ", ".join(f"{org['slug']} ({org['role']})" for org in each["orgs"]),
        )
        for each in found
    )
    show(arguments, found, *table(heading, rows, "No users found."))


def set_tier(arguments: Namespace) -> None:
    report = as_operator(lambda operator: orgs.update_org(operator, arguments.org, OrgSettings(tier=arguments.tier)))
    show(arguments, managed_org_shape(report), f"{report.org.slug} is now on the {report.org.tier} plan.")


def set_suspension(arguments: Namespace) -> None:
    who, suspended = arguments.who, arguments.action == "suspend"
    if "@" in who or ids.is_id("usr", who):
        user_id, settings = id_of_user(who), UserSettings(suspended=suspended)
        user = as_operator(lambda operator: users.update_user(operator, user_id, settings))
        show(arguments, managed_user_shape(user), f"The user {user.user.email or user_id} is {_state(suspended)}.")
    else:
        org = as_operator(lambda operator: orgs.update_org(operator, who, OrgSettings(suspended=suspended)))
        show(arguments, managed_org_shape(org), f"The org {org.org.slug} is {_state(suspended)}.")


def transfer_org(arguments: Namespace) -> None:
    heir_id = id_of_user(arguments.user)

    def let_in(operator: Operator) -> None:
        heir = users.find_user(operator.tx, heir_id)
        access = orgs.enter_org(operator, arguments.org)
        if heir.id != access.org.owner_id:
            with_one_more_org(operator.tx, heir)  # so that nobody is let in who cannot then own it
        in_org.add_member(access, heir, "admin")

    as_operator(let_in)
    as_operator(lambda operator: in_org.transfer_org(orgs.enter_org(operator, arguments.org), heir_id))
    report = as_operator(lambda operator: orgs.get_org(operator, arguments.org))
    show(arguments, managed_org_shape(report), f"{report.org.slug} now belongs to {report.owner_email or heir_id}.")


def reset_link(arguments: Namespace) -> None:
    base_url, user_id = api_url(arguments.stage), id_of_user(arguments.who, prefers_holder=True)

    def make(operator: Operator) -> str:
        user = users.find_user(operator.tx, user_id)
        return resets.link_for_support(operator, user, base_url, removes_second_factor=arguments.remove_second_factor)

    link = as_operator(make)
    show(
        arguments,
        {"url": link},
        "Anyone with this link can take over the account, so send it only to the user. "
        "It works once, and expires in an hour.",
        "",
        f"  {link}",
    )


def id_of_user(name: str, *, prefers_holder: bool = False) -> str:
    directory.fill_once(scan)
    return as_operator(lambda operator: users.named_user(operator.tx, name, prefers_holder=prefers_holder)).id


def _every(listing: Callable[[Operator, P], Page[T]], model: type[P], arguments: Namespace) -> Iterator[T]:
    def rows() -> Iterator[T]:
        filters = ((name, getattr(arguments, name, None)) for name in model.model_fields)
        query = {name: value for name, value in filters if value is not None} | {"limit": LARGEST_PAGE}
        while True:
            page = as_operator(lambda operator: listing(operator, parse(model, query)))
            yield from page.items
            if page.next_cursor is None:
                return
            query["cursor"] = page.next_cursor

    directory.fill_once(scan)
    return counted(rows(), "listed")


def _state(suspended: bool) -> str:
    return "suspended" if suspended else "active"
