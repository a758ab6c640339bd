"""Only the command line manages root keys, so that a leaked one cannot make another."""

from dataclasses import replace

from tenantry.access.callers import Operator
from tenantry.access.credentials import key_secrets
from tenantry.base import clock, ids
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal
from tenantry.features.operator.inputs import NewRootKey
from tenantry.records.audit import Change
from tenantry.records.credentials.root_keys import ROOT_KEY, RootKey, root_key_at


def create_root_key(operator: Operator, new: NewRootKey) -> tuple[RootKey, str]:
    key_id = ids.new_id("rtk")
    secret = key_secrets.generate_root(key_id)
    digest = tokens.digest(secret.text)
    key = RootKey(key_id, new.name, new.read_only, secret.prefix, digest, clock.now(), charges_only=new.charges_only)
    operator.tx.put(ROOT_KEY, key)
    facts = {"name": key.name, "read_only": key.read_only, "charges_only": key.charges_only or None}
    operator.commit(Change("root_key.created", key.id, None, after=facts))
    return key, secret.text


def revoke_root_key(operator: Operator, key_id: str) -> RootKey:
    key = operator.tx.get(root_key_at(key_id)) if ids.is_id("rtk", key_id) else None
    if key is None:
        raise Refusal(Code.KEY_NOT_FOUND, "Root key not found. Run `list-root-keys` to see the IDs.")
    if key.revoked_at:
        raise Refusal(Code.ALREADY_REVOKED, f"This root key was already revoked at {key.revoked_at}.")
    revoked = replace(key, secret_digest=None, revoked_at=clock.now())
    operator.tx.put(ROOT_KEY, revoked)
    operator.commit(Change("root_key.revoked", key.id, None, after={"revoked_at": revoked.revoked_at}))
    return revoked
