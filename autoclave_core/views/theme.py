"""The colours and the font of every chart and page. altair is slow to import, so it waits until a chart is made."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from autoclave_core.engine.model.plant import Plant
from autoclave_core.messages import default_language, say, words

if TYPE_CHECKING:
    import altair as alt

FONT = (
    "'Segoe UI', Helvetica, Arial, 'Liberation Sans', 'Microsoft YaHei', 'PingFang SC', 'Noto Sans CJK SC', sans-serif"
)
WIDTH = 860  # of a chart's plotting area, in pixels; with its axes it suits a small laptop
VIEW_WIDTH = 420  # of a chart that gives none

INK = "#1f2933"
MUTED = "#5f6b76"
GREY = "#aab3bb"
FAINT = "#e9ecef"
ACCENT = "#33658a"
ALERT = "#c2410c"
# Translucent, so that they suit JupyterLab's dark theme too.
TILE = "#8898a814"
RULE = "#8898a840"

# From Paul Tol's colour-blind-safe schemes, ordered so that a plant with few programs gets the most distinct ones.
PALETTE = (
    "#4477aa",
    "#ddcc77",
    "#117733",
    "#88ccee",
    "#882255",
    "#ee8866",
    "#332288",
    "#44aa99",
    "#999933",
    "#ffaabb",
    "#aa4499",
    "#663333",
    "#bbcc33",
    "#cc6677",
    "#225555",
    "#cceeff",
)


def program_colours(plant: Plant) -> dict[str, str]:
    """Taken from the routes, not from a plan, so that a program has one colour in every chart of the plant."""
    return dict(zip(sorted(plant.program_minutes), cycle(PALETTE)))


def program_scale(plant: Plant) -> alt.Scale:
    import altair as alt

    colours = program_colours(plant)
    return alt.Scale(domain=list(colours), range=list(colours.values()))


def ink_on(colour: str) -> str:
    """The colour for text on this background."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def chart_title(plant: Plant, text: str, *details: str) -> alt.TitleParams:
    """A title whose second line gives the details, and says so where the data is simulated."""
    import altair as alt

    with default_language(plant.language):
        parts = [words(detail) for detail in details if detail]
        if plant.settings.simulated:
            parts.append(say("view.simulated"))
        return alt.TitleParams(words(text), subtitle=" · ".join(parts) or alt.Undefined)


def offline_charts() -> None:
    """From now on, an altair chart that ends a notebook's cell is drawn with no network, in the workbench's look."""
    from autoclave_core.views.charts.render import draw_offline

    draw_offline()


def chart_theme() -> alt.theme.ThemeConfig:
    return {
        "config": {
            "font": FONT,
            "background": "#ffffff",
            "view": {"stroke": None, "continuousWidth": VIEW_WIDTH, "continuousHeight": 240},
            "mark": {"color": ACCENT},
            "text": {"color": INK},
            "range": {"category": list(PALETTE)},
            "title": {
                "anchor": "start",
                "color": INK,
                "fontSize": 14,
                "fontWeight": 600,
                "subtitleColor": MUTED,
                "subtitleFontSize": 12,
                "offset": 10,
            },
            "axis": {
                "domainColor": GREY,
                "tickColor": GREY,
                "gridColor": FAINT,
                "labelColor": MUTED,
                "labelFontSize": 11,
                "titleColor": MUTED,
                "titleFontSize": 11,
                "titleFontWeight": "normal",
            },
            "axisQuantitative": {"labelSeparation": 8},
            "axisTemporal": {"labelSeparation": 8},
            "legend": {
                "labelColor": INK,
                "labelFontSize": 11,
                "titleColor": MUTED,
                "titleFontWeight": "normal",
                "symbolType": "square",
                "layout": {"bottom": {"margin": 28, "offset": 10}, "right": {"offset": 40}},  # clear of a bar's figure
            },
            "header": {"labelColor": INK, "labelFontSize": 12, "titleColor": MUTED},
        }
    }
