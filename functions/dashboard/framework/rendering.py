"""Jinja2, and the spellings that the templates share."""

import time
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from pathlib import Path

import jinja2

from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.clock import DAY, HOUR, MINUTE, Timestamp
from tenantry.web.http import HttpResponse

from .. import addresses, assets
from ..display import charts, wording
from ..display.brand import Look
from ..display.options import uses_envs

_SOURCES = jinja2.FileSystemLoader(Path(__file__).parents[1] / "templates")
_COMPILED = Path(__file__).parents[1] / "compiled_templates"


def html(status: int, template: str, look: Look, context: Mapping[str, object]) -> HttpResponse:
    headers = {
        "content-type": "text/html; charset=utf-8",
        "content-security-policy": (
            f"default-src 'none'; script-src 'self'; style-src 'self' {look.style_source}; "
            f"img-src 'self' {look.logo_source}; connect-src 'self'; "
            "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
        ),
        "referrer-policy": "no-referrer",  # the address of an invite or reset page holds its token
    }
    return HttpResponse(status, _environment().get_template(template).render(context, look=look), headers)


def compile_templates() -> None:
    """For the build, so that no cold start has to."""
    _environment().overlay(loader=_SOURCES).compile_templates(_COMPILED, zip=None, ignore_errors=False)


def _date(moment: Timestamp) -> str:
    day = datetime.fromisoformat(moment)
    return f"{day:%b} {day.day}, {day.year}"


def _date_and_time(moment: Timestamp) -> str:
    return f"{_date(moment)}, {datetime.fromisoformat(moment):%H:%M} UTC"


def _span(seconds: float) -> str:
    unit, size = next((each for each in (("day", DAY), ("hour", HOUR)) if seconds >= each[1]), ("minute", MINUTE))
    return wording.count(max(1, int(seconds // size)), unit)


def _ago(moment: Timestamp) -> str:
    seconds = time.time() - clock.epoch_seconds(moment)
    return "Just now" if seconds < MINUTE else f"{_span(seconds)} ago" if seconds < 7 * DAY else _date(moment)


def _left(moment: Timestamp) -> str:
    hours, minutes = divmod(int(clock.epoch_seconds(moment) - time.time()) // MINUTE, 60)
    return f"{hours} h {minutes} min" if hours else f"{max(minutes, 1)} min"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.ModuleLoader(_COMPILED), _SOURCES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(date=_date, date_and_time=_date_and_time, ago=_ago, left=_left, number="{:,}".format)
    environment.tests.update(passed=clock.has_passed)
    environment.globals.update(Action=Action, asset=assets.url_of, addresses=addresses, wording=wording)
    environment.globals.update(chart_ranges=charts.RANGES, counts_of=charts.counts_of, uses_envs=uses_envs)
    return environment
