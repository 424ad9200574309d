"""What was made of a plant's records, as HTML."""

from collections.abc import Iterable

from autoclave_core.history import History
from autoclave_core.messages import say
from autoclave_core.views import summaries
from autoclave_core.views.text import in_plant_language


@in_plant_language
def review_html(history: History) -> str:
    plant = history.plant
    parts = [summaries.title(say("history.title", name=plant.name), plant), summaries.notes(plant.warnings)]
    for heading, texts in history.sections().items():
        parts.append(headed_list(heading, texts))
    return summaries.block(*parts)


def headed_list(heading: str, texts: Iterable[str]) -> str:
    items = "".join(f"<li>{summaries.escape(text)}</li>" for text in texts)
    return f'<p style="margin:12px 0 2px"><b>{summaries.escape(heading)}</b></p><ul style="margin:0">{items}</ul>'
