"""Reports: a notebook run through papermill into a folder that is whole or absent.

`write_report` and `print_period` are for a plan in hand.
`open_plant`, `obtain_plan` and `attach` are for use inside a notebook.
"""

from autoclave_core.reports.execute import ReportError
from autoclave_core.reports.notebook_api import attach, obtain_plan, open_plant
from autoclave_core.reports.printing import print_period
from autoclave_core.reports.runs import write_report

__all__ = ["ReportError", "attach", "obtain_plan", "open_plant", "print_period", "write_report"]
