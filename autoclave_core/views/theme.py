"""The look of every chart. Importing this module makes it altair's theme."""

from itertools import cycle

import altair as alt

from autoclave_core.engine.model.plant import Plant

FONT = "'Segoe UI', Helvetica, Arial, 'Liberation Sans', 'Microsoft YaHei', 'PingFang SC', sans-serif"
WIDTH = 860  # of a chart's plotting area, in pixels; with its axes it suits a small laptop

INK = "#1f2933"
MUTED = "#5f6b76"
GREY = "#aab3bb"
FAINT = "#e9ecef"
ACCENT = "#33658a"
ALERT = "#c2410c"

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
    colours = program_colours(plant)
    return alt.Scale(domain=list(colours), range=list(colours.values()))


def ink_on(colour: str) -> str:
    """The colour for text on this background."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def chart_title(plant: Plant, text: str, *details: str) -> alt.TitleParams:
    """A title whose second line gives the details, and says so where the data is simulated."""
    parts = [*filter(None, details), *(["simulated data"] if plant.settings.simulated else [])]
    return alt.TitleParams(text, subtitle=" · ".join(parts) or alt.Undefined)


@alt.theme.register("autoclave", enable=True)
def _theme() -> alt.theme.ThemeConfig:
    return {
        "config": {
            "font": FONT,
            "background": "#ffffff",
            "view": {"stroke": None, "continuousWidth": 420, "continuousHeight": 240},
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
            "legend": {
                "labelColor": INK,
                "labelFontSize": 11,
                "titleColor": MUTED,
                "titleFontWeight": "normal",
                "symbolType": "square",
                "layout": {"bottom": {"margin": 28, "offset": 10}},
            },
            "header": {"labelColor": INK, "labelFontSize": 12, "titleColor": MUTED},
        }
    }
