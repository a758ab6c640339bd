"""A posted form, and what was wrong with it."""

from dataclasses import dataclass, field
from urllib.parse import parse_qsl

from tenantry.base.errors import InvalidInput, Refusal, invalid
from tenantry.base.inputs import M, parse
from tenantry.web import json_body
from tenantry.web.http import HttpRequest


@dataclass(frozen=True)
class Form:
    """Every form of a page posts to that page. `do` names the action and `target` the row that it is for."""

    values: dict[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, http: HttpRequest) -> "Form":
        json_body.check_size(http.body)
        return cls(dict(parse_qsl(http.body.decode(errors="replace"), keep_blank_values=True)))

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def optional(self, name: str) -> str | None:
        return self[name].strip() or None

    def number(self, name: str) -> int | None:
        text = self.optional(name)
        try:
            return None if text is None else int(text)
        except ValueError:
            raise invalid(name, "must be a whole number.") from None

    def words(self, name: str) -> list[str]:
        return [word.strip() for word in self[name].split(",") if word.strip()]

    def read(self, model: type[M], *names: str, **more: object) -> M:
        """Validates with the API's own model, so that the dashboard has no rule of its own."""
        return parse(model, {name: self[name] for name in names} | more)

    def confirm(self, expected: str) -> None:
        if self["confirm"].strip() != expected:
            raise invalid("confirm", f"type {expected} to confirm.")


@dataclass(frozen=True)
class Failure:
    form: Form
    refusal: Refusal

    def is_of(self, action: str, target: str) -> bool:
        return (self.form["do"], self.form["target"]) == (action, target)

    @property
    def by_field(self) -> dict[str, str]:
        """Only for the fields that this form has."""
        refusal = self.refusal
        problems = {refusal.field or "": refusal.message.removeprefix(f"{refusal.field}: ")}
        if isinstance(refusal, InvalidInput):
            problems = dict(refusal.problems)
        return {
            name: problem[:1].upper() + problem[1:]
            for path, problem in problems.items()
            for name in path.split(".")
            if name in self.form.values
        }
