"""The commands of `tenantry admin`. Each names its function as text, so that it loads only once it is chosen."""

import argparse
from pathlib import Path
from typing import Protocol

from ..help_text import with_examples
from .moving.options import describe_import

_ORG = "the org's ID or slug"
_USER = "the user's ID, email or external ID"
_CLIENT_ID = "the app's client ID, from `list-apps`"
_DOMAIN = "an email domain, such as example.com"
_JSON = "print the result as JSON"


class _AddCommand(Protocol):
    def __call__(self, name: str, run: str, summary: str, example: str = "") -> argparse.ArgumentParser:
        """`example` is what follows the command's name."""


def describe_admin(admin: argparse.ArgumentParser) -> None:
    takes = admin.add_mutually_exclusive_group(required=True).add_argument
    takes("--stage", metavar="NAME", help="use the deployed stack tenantry-NAME, with your AWS credentials and region")
    takes("--data", type=Path, metavar="DIR", help="use the `tenantry serve` that is running on this data folder")
    admin.add_argument("--json", action="store_true", help=_JSON)
    actions = admin.add_subparsers(dest="action", required=True, metavar="COMMAND", title="commands")

    def command(name: str, run: str, summary: str, example: str = "") -> argparse.ArgumentParser:
        usage = f"tenantry admin --stage dev {name} {example}".rstrip()
        parser = actions.add_parser(name, help=summary, **with_examples(summary, usage))
        parser.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help=_JSON)
        parser.set_defaults(run=run)
        return parser

    takes = command(
        "apply", "product:apply", "apply your product file, and print what changed", "product.toml"
    ).add_argument
    takes("file", type=Path, metavar="FILE", help="a TOML file with your brand, plans and permissions")
    takes("--allow-empty", action="store_true", help="accept an empty file, which removes all your settings")

    _describe_root_keys(command)
    _describe_customers(command)
    _describe_billing(command)
    _describe_apps(command)
    _describe_sso(command)
    _describe_moving(command)

    takes = command(
        "check", "check:check", "check the table for inconsistent data, and exit 1 if there is any"
    ).add_argument
    takes("--restart-sweeps", action="store_true", help="restart unfinished background cleanup of deleted data")
    takes("--repair", action="store_true", help="repair the org and user lists before checking")

    takes = command("smoke", "smoke:run", "test every function through the stage's URL, then clean up").add_argument
    takes("--url", help="the URL to test (default: the stage's PublicUrl, or else its ApiUrl)")


def _describe_root_keys(command: _AddCommand) -> None:
    create = command(
        "create-root-key",
        "root_keys:create",
        "create a root key, which gives your backend access to every org",
        '--name "Billing service"',
    )
    create.add_argument("--name", required=True, help="a name that says what the key is for")
    takes = create.add_mutually_exclusive_group().add_argument
    takes("--read-only", action="store_true", help="allow the key to read, but not to make changes")
    takes("--charges-only", action="store_true", help="allow the key only to record charges")
    command("list-root-keys", "root_keys:list_all", "list root keys, without their secrets")
    takes = command("revoke-root-key", "root_keys:revoke", "revoke a root key immediately", "ID").add_argument
    takes("id", metavar="ID", help="the key's ID, from `list-root-keys`")


def _describe_customers(command: _AddCommand) -> None:
    takes = command("orgs", "customers:list_orgs", "list or search orgs", "--tier pro").add_argument
    takes("--slug", help="show only the org with this slug")
    takes("--external-id", metavar="ID", help="show only the org with this external ID")
    takes("--billing-id", metavar="ID", help="show only the org with this billing ID")
    takes("--tier", metavar="PLAN", help="show only orgs on this plan")
    takes("-q", "--q", metavar="TEXT", help="search for part of a name or slug")
    takes = command("users", "customers:list_users", "list or search users, with their orgs", "-q ana").add_argument
    takes("--email", help="show only users with this email")
    takes("--external-id", metavar="ID", help="show only the user with this external ID")
    takes("-q", "--q", metavar="TEXT", help="search for part of a name or email")

    takes = command(
        "create-account",
        "customers:create_account",
        "create a user with an org and an API key, even if Signup=invite",
        "--email ana@example.com --org-name Northwind",
    ).add_argument
    takes("--email", required=True, help="the email that the user signs in with")
    takes("--org-name", metavar="NAME", help="the name of the new org")
    takes("--org-slug", metavar="SLUG", help="the slug of the new org (default: derived from its name)")
    takes("--password-stdin", action="store_true", help="read the password from stdin instead of generating one")

    takes = command("set-tier", "customers:set_tier", "change an org's plan", "northwind pro").add_argument
    takes("org", metavar="ORG", help=_ORG)
    takes("tier", metavar="PLAN", help="the name of the new plan")

    for name, summary in (
        ("suspend", "suspend a user, or an org and its keys"),
        ("unsuspend", "lift the suspension of an org or a user"),
    ):
        takes = command(name, "customers:set_suspension", summary, "northwind").add_argument
        takes("who", metavar="ORG_OR_USER", help="an org's ID or slug, or a user's ID or email")

    takes = command(
        "transfer-org",
        "customers:transfer_org",
        "transfer an org to a new owner, adding them as a member if needed",
        "northwind ana@example.com",
    ).add_argument
    takes("org", metavar="ORG", help=_ORG)
    takes("user", metavar="USER", help="the new owner's ID, email or external ID")

    takes = command(
        "reset-link", "customers:reset_link", "print a password reset link for a user", "ana@example.com"
    ).add_argument
    takes("who", metavar="USER", help=_USER)
    takes(
        "--remove-second-factor",
        action="store_true",
        help="also turn off two-factor authentication when the link is used",
    )

    takes = command(
        "erase-user", "erasing:erase_user", "delete a user, and erase their name and email", "ana@example.com"
    ).add_argument
    takes("who", metavar="USER", help=_USER)


def _describe_billing(command: _AddCommand) -> None:
    takes = command(
        "add-credits",
        "billing:add_credits",
        "add credits to an org's prepaid balance",
        "northwind 5000 --reference invoice-1042",
    ).add_argument
    takes("org", metavar="ORG", help=_ORG)
    takes("amount", type=int, metavar="AMOUNT", help="the number of credits to add, or a negative number to remove")
    takes("--reference", required=True, help="a unique ID, such as the payment's; repeating it adds nothing")
    takes("--reason", help="a note that the org's members can see")

    takes = command(
        "usage",
        "billing:usage",
        "print each org's usage in a billing period",
        "--from 2030-01-01 --to 2030-01-31 --csv",
    ).add_argument
    takes("--from", dest="first_day", required=True, metavar="DAY", help="the first day, in UTC, such as 2030-01-15")
    takes("--to", dest="last_day", required=True, metavar="DAY", help="the last day, inclusive")
    takes("--org", metavar="ORG", help="show only the org with this ID or slug (for a deleted org, use its ID)")
    takes("--csv", action="store_true", help="print the result as CSV")


def _describe_apps(command: _AddCommand) -> None:
    callback = "--redirect-uri https://app.example.com/callback"
    create = command(
        "create-app",
        "apps:create",
        "register an OAuth app, so that your web app or CLI can sign users in",
        f"--name Acme {callback}",
    )
    create.add_argument(
        "--public", action="store_true", help="create an app with no secret, for a browser, a phone or a CLI"
    )
    update = command(
        "update-app", "apps:update", "update an app; a list of URIs replaces the old list", f"CLIENT_ID {callback}"
    )
    update.add_argument("client_id", metavar="CLIENT_ID", help=_CLIENT_ID)
    for parser in (create, update):
        takes = parser.add_argument
        takes("--name", required=parser is create, help="the name that users see when they sign in")
        for flag, dest, when in (
            ("--redirect-uri", "redirect_uris", "sign-in"),
            ("--logout-uri", "logout_uris", "sign-out"),
        ):
            takes(
                flag, dest=dest, metavar="URI", nargs="*", action="extend", help=f"where users may return after {when}"
            )
        takes(
            "--device",
            dest="uses_device_flow",
            action=argparse.BooleanOptionalAction,
            help="allow the device flow, which CLIs sign in with",
        )

    command("list-apps", "apps:list_all", "list your OAuth apps")
    takes = command(
        "rotate-app-secret",
        "apps:rotate_secret",
        "replace an app's secret without signing users out",
        "CLIENT_ID --grace-hours 24",
    ).add_argument
    takes("client_id", metavar="CLIENT_ID", help=_CLIENT_ID)
    takes(
        "--grace-hours",
        type=int,
        choices=range(169),
        default=0,
        metavar="0-168",
        help="how many hours the old secret keeps working (default: 0)",
    )
    takes = command("delete-app", "apps:delete", "delete an app, and revoke all its tokens", "CLIENT_ID").add_argument
    takes("client_id", metavar="CLIENT_ID", help=_CLIENT_ID)
    command("rotate-signing-key", "apps:rotate_signing_key", "replace the key that signs ID tokens")


def _describe_sso(command: _AddCommand) -> None:
    takes = command(
        "verify-domain",
        "sso:verify_domain",
        "mark an org's domain as verified, without a DNS record",
        "northwind example.com",
    ).add_argument
    takes("org", metavar="ORG", help=_ORG)
    takes("domain", metavar="DOMAIN", help=_DOMAIN)
    takes = command(
        "release-domain",
        "sso:release_domain",
        "remove a verified domain from its org, so that another org can verify it",
        "example.com",
    ).add_argument
    takes("domain", metavar="DOMAIN", help=_DOMAIN)
    takes = command(
        "unlock-sso",
        "sso:unlock",
        "unlock an org's SSO settings, which lock when a root key transfers the org",
        "northwind",
    ).add_argument
    takes("org", metavar="ORG", help=_ORG)


def _describe_moving(command: _AddCommand) -> None:
    for rows, summary in (
        ("users", "import users, with their password hashes and other sign-in methods"),
        ("orgs", "import orgs, each with its owner and a default project"),
        ("members", "add imported users to their orgs"),
        ("projects", "import additional projects into orgs"),
        ("overrides", "import members' roles in individual projects"),
        ("keys", "import existing API keys by their hashes, so that they keep working"),
    ):
        describe_import(command(f"import-{rows}", f"moving.imports:import_{rows}", summary, f"{rows}.csv --dry-run"))

    takes = command(
        "export-stage",
        "moving.export_stage:export_stage",
        "export all customers to files that the import commands can read",
        "export --with-hashes",
    ).add_argument
    takes("folder", type=Path, metavar="DIR", help="a new or empty folder to write the files to")
    takes("--with-hashes", action="store_true", help="include password and key hashes, identities and TOTP secrets")

    takes = command(
        "export", "export:export", "print one org's data as JSON Lines, without secrets or hashes", "northwind"
    ).add_argument
    takes("org", metavar="ORG", help=_ORG)
