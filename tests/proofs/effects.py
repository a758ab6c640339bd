"""What a request did, spelt so that two runs of it can be compared."""

import json
import re
from typing import NamedTuple

from tenantry.base import clock
from tenantry.table import dynamo
from tenantry_cli.admin.invariants import INVARIANTS
from tenantry_cli.admin.snapshot import Snapshot

_IGNORED = (
    "rev",
    "ttl",
    "request_id",
    "message",
    "sealed",
    "pending_totp",
    "secret",
    "uri",
    "recovery_codes",
    "sealed_secret",
    "sealed_previous_secret",
    "last_used_at",
    "code_at",
    "rotations",
    "challenge",
    "record_value",
    "client_id_issued_at",
    "user_code",
    "verification_uri_complete",
)
_FRESH_EACH_TIME = re.compile(
    r"""
      \b(usr|org|prj|mem|aud|rem|key|inv|rtk|top|chg|whk|lgn|app|cli|grt|wit|sso|con|scu|scg)_[0-9a-z]{16,33}\b
    | \b((csk|zf)_(test|live)_|tn[a-z]_)\w+ | eyJ[\w.-]+
    | (orgs|users)\#\d
    | \d{4}-\d\d-\d\dT[\d:.]+Z
    | \b[0-9a-f]{64}\b | \$argon2[^"]+
    | \b[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\b
    | \bs?[0-9a-f]{12}\b | (?<=-)[0-9a-f]{8}\b
    """,
    re.VERBOSE,
)


class Effect(NamedTuple):
    answers: list
    rows: list


class Baseline:
    """The table as a scene left it. An id, a time or a secret that is not in it is spelt NEW."""

    def __init__(self):
        self._items = {(item["pk"], item["sk"]): item for item in dynamo.scan()}
        lasting = [item for item in self._items.values() if item["type"] != "meter"]  # its end is a time to come
        spelt = {found[0] for found in _FRESH_EACH_TIME.finditer(json.dumps(lasting))}
        # A receipt or a code expires while the tests run, so a new time can equal its expiry to the millisecond.
        now, soon = clock.now(), clock.later(clock.now(), 3 * clock.HOUR)
        self._known = {each for each in spelt if not (each.endswith("Z") and now <= each < soon)}

    def effect(self, answers, changes):
        rows = (self._spell([address, item]) for address, item in changes.items() if not self._is_idle(address, item))
        return Effect([(answer.status, self._spell(answer.json)) for answer in answers], sorted(rows))

    def breaches(self, changes):
        table = Snapshot(item for item in (self._items | changes).values() if item)
        return table.unreadable + [breach for invariant in INVARIANTS for breach in invariant(table)]

    def _is_idle(self, address, item):
        """Counting, noting a use or a failure, and clearing a dead invite are no change. A revoke has its entry."""
        if item is None and address[1].startswith("invite"):
            return True
        if item and item["type"] in ("scim_sync", "failures", "witness"):
            return True
        return "meter#" in "".join(address) or _without_noise(item) == _without_noise(self._items.get(address))

    def _spell(self, value):
        text = json.dumps(_without_noise(value), sort_keys=True)
        return _FRESH_EACH_TIME.sub(
            lambda found: found[0] if found[0] in self._known and "#" not in found[0] else "NEW", text
        )


def _without_noise(value):
    if isinstance(value, dict):
        return {name: _without_noise(each) for name, each in value.items() if name not in _IGNORED}
    return list(map(_without_noise, value)) if isinstance(value, list) else value
