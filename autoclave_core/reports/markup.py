"""The HTML templates. They escape every value, so users' text stays text."""

from typing import Any

import jinja2

from autoclave_core.messages import Message, current_language, words
from autoclave_core.views import theme
from autoclave_core.views.text import column_label, day, day_time, printable

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: printable(value) if type(value) is str else value,
)
_TEMPLATES.globals |= {"theme": theme, "column": column_label}
_TEMPLATES.filters |= {"day": day, "day_time": day_time}


def render(template: str, language: str | None = None, **values: Any) -> str:
    language = language or current_language()

    def translate(code: str, /, **values: Any) -> str:
        return words(Message(code, **values), language)

    return _TEMPLATES.get_template(template).render(values, language=language, say=translate)
