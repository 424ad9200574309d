"""Reading a Vega-Lite spec: its single views, each with the data and the encoding that it inherits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from autoclave_core.views.theme import VIEW_WIDTH

Spec = dict[str, Any]


@dataclass
class View:
    """One mark. `spec` and the values of `encoding` are the chart's own, so a change to them is a change to it."""

    spec: Spec
    encoding: Spec
    rows: list[Spec] | None  # None where they are not in the spec
    transformed: bool  # whether it draws something other than those rows
    width: float

    @property
    def mark(self) -> str:
        mark = self.spec["mark"]
        return mark if isinstance(mark, str) else mark["type"]

    def field(self, channel: str) -> Spec:
        """Return the channel's definition if it shows one column of the data, or else an empty one."""
        use = self.encoding.get(channel)
        return use if isinstance(use, dict) and isinstance(use.get("field"), str) else {}

    def column(self, channel: str) -> str:
        """Return the name of the column that the channel shows, or an empty one."""
        return self.field(channel).get("field", "")

    def values(self, channel: str) -> list[Any]:
        """Return the values that the channel's column has, where they are known."""
        name = self.column(channel)
        rows = [] if self.transformed else self.rows or []
        return [row[name] for row in rows if row.get(name) is not None]


def panels(chart: Spec) -> list[list[View]]:
    """Return the chart's views, grouped by the axes that they share."""
    return list(_panels(chart, View({}, {}, None, transformed=False, width=VIEW_WIDTH), chart.get("datasets", {})))


def _panels(spec: Spec, parent: View, datasets: Spec) -> Iterator[list[View]]:
    rows = parent.rows
    if data := spec.get("data"):
        rows = data.get("values", datasets.get(data.get("name")))
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        rows = None
    width = spec.get("width")
    view = View(
        spec,
        parent.encoding | spec.get("encoding", {}),
        rows,
        transformed=parent.transformed or "transform" in spec,
        width=width if isinstance(width, int | float) and width > 0 else parent.width,
    )
    if "mark" in spec:
        yield [view]
    elif "layer" in spec:
        yield [each for layer in spec["layer"] for panel in _panels(layer, view, datasets) for each in panel]
    elif "spec" in spec:
        yield from _panels(spec["spec"], view, datasets)
    for key in ("vconcat", "hconcat", "concat"):
        for part in spec.get(key, ()):
            yield from _panels(part, view, datasets)


def is_percentage(use: Spec) -> bool:
    """Return whether the channel's axis shows percentages."""
    form = (use.get("axis") or {}).get("format")
    return use.get("type") == "quantitative" and isinstance(form, str) and form.endswith("%")
