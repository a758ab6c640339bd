"""What `tenantry serve` prints once it is ready, with the first account of a new data folder."""

import secrets

from tenantry.base.errors import Code, Refusal
from tenantry.features.accounts.signup import Account, create_account
from tenantry.table import dynamo

from .folder import DataFolder


def welcome(url: str, folder: DataFolder) -> str:
    lines = [
        f"Tenantry is running at {url}",
        f"  Dashboard      {url}/dashboard",
        f"  API reference  {url}/docs (operator API: /docs/operator)",
        f"  Data           {folder.path.resolve()}",
    ]
    # The second case is a first start that was cut short.
    if folder.is_new or next(dynamo.scan(), None) is None:
        password = secrets.token_hex(8)
        account = _first_account(password)
        lines += [
            "",
            "Your first account (save it now, it will not be shown again):",
            f"  Email          {account.user.email}",
            f"  Password       {password}",
            f"  API key        {account.key_secret}",
            "",
            "Try it:",
            f'  curl {url}/v1/projects -H "Authorization: Bearer {account.key_secret}"',
        ]
    return "\n".join([*lines, "", "Emails and events appear here. Press Ctrl-C to stop the server."])


def _first_account(password: str) -> Account:
    try:
        return create_account("you@example.com", password, "Acme")
    except Refusal as refusal:
        if refusal.code is not Code.EMAIL_TAKEN:
            raise
        # A table at --dynamodb-endpoint outlives a data folder.
        return create_account(f"you+{secrets.token_hex(3)}@example.com", password, "Acme")
