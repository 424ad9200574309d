"""Tables at the end of a notebook's cell. No row is left out unsaid."""

import polars as pl
from IPython.core.getipython import get_ipython
from IPython.display import HTML, display

from autoclave_core.messages import say
from autoclave_core.views import summaries
from autoclave_core.views.text import column_label

MOST_ROWS = 1000


def largest(frame: pl.DataFrame, column: str, most: int = 15) -> pl.DataFrame:
    """Return the rows with the largest values in the column, and display how many there are if some are left out."""
    if frame.height > most:
        note = say("view.largest", shown=most, rows=frame.height, column=column_label(column))
        display(HTML(summaries.block(summaries.quiet(note))))
    return frame.sort(column, descending=True, nulls_last=True, maintain_order=True).head(most)


def display_tables_tidily(*, named: bool) -> None:
    """From now on, display polars frames as our own tables. `named` adds the columns' names in code."""

    def as_html(frame: pl.DataFrame) -> str:
        return summaries.block(summaries.folded_table(frame, MOST_ROWS, named=named))

    shell = get_ipython()
    if shell and shell.display_formatter:
        shell.display_formatter.formatters["text/html"].for_type(pl.DataFrame, as_html)
