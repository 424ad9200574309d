"""Words for the fixed values in the tables of studies and what-ifs, which themselves never change with the language."""

import re
from collections.abc import Iterable

from autoclave_core.messages import Message, catalogue

LIMIT_OF_RULE = {
    "count": "part limit",
    "vacuum": "vacuum ports",
    "thermocouples": "thermocouples",
    "weight": "weight",
    "area": "area threshold",
}


def label(value: str, generated: Iterable[str] = ()) -> str:
    """A plan's name, a limit, a verdict or `As it is` as a message: display it with `words`. Other text stays.

    Names that were made up for one study are found among `generated`: `results.changes` or `study.raised_limits`.
    """
    code = "study.value_" + re.sub(r"\W+", "_", value)
    return Message(code) if code in catalogue("study") else next((name for name in generated if name == value), value)
