"""From the rows of the actuals to the plan as it really ran.

`reports` finds the load that each row is about, `late_news` corrects what earlier mornings took as run, `timetable`
and `contents` say when each load ran and with what, and `replay` works out the steps around them.
"""
