"""The body of a change. It may be a whole object that was read, but may not alter what the route cannot change."""

from collections.abc import Callable, Mapping
from typing import ClassVar, TypeVar

from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.inputs import Input, LenientInput, parse

Current = Callable[[], Mapping[str, object]]
"""Gives the object as the API shows it now. It is called only if the body has a field that the model lacks."""

_CASELESS = ("email", "pending_email", "projectId", "accountId")


class Patch(Input):
    """A field that the object has and the model lacks is read-only, so a new field needs no entry here."""

    # For some read-only fields, what to do instead. A timestamp that is named here is compared like any other field.
    instead: ClassVar[Mapping[str, str]] = {}
    # These go stale by themselves, as timestamps do, so their values are ignored.
    counters: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def implied_by(cls, data: Mapping[str, object]) -> Mapping[str, object]:
        """The values that read-only fields will have after this change. The body may hold those too."""
        return {}


class LenientPatch(Patch, LenientInput):
    """For the APIs that ignore unknown fields. A read-only field is not unknown."""


P = TypeVar("P", bound=Patch)


def parse_patch(model: type[P], data: Mapping[str, object], current: Current) -> P:
    others = [name for name in data if name not in model.model_fields]
    shown = current() if others else {}
    read_only = [name for name in others if name in shown]
    implied = [name for name, value in model.implied_by(data).items() if data.get(name) == value]
    compared = (name for name in read_only if name not in implied and not _goes_stale(model, name))
    altered = [name for name in compared if not _is_same(name, data[name], shown[name])]
    if altered:
        problems = " ".join(f"{name}: is read-only. {model.instead.get(name, '')}".strip() for name in altered)
        raise Refusal(Code.VALIDATION_ERROR, f"{problems} Omit read-only fields, or send their current values.")
    return parse(model, {name: value for name, value in data.items() if name not in read_only})


def _goes_stale(model: type[Patch], name: str) -> bool:
    return name in model.counters or (name.endswith(("_at", "At")) and name not in model.instead)


def _is_same(name: str, sent: object, shown: object) -> bool:
    if name in _CASELESS and isinstance(sent, str) and isinstance(shown, str):
        return sent.strip().lower() == shown.lower()
    return sent == shown
