"""Reports: a notebook run through papermill into a folder that is whole or absent.

`write_report` is for a plan in hand. The other names are for use inside a notebook.
"""

from autoclave_core.reports.inside import attach, obtain_plan, open_plant

__all__ = ["attach", "obtain_plan", "open_plant"]
