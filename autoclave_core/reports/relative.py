"""Times and folder names that follow the calendar, for reports that run on a schedule."""

import glob
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path

from autoclave_core.engine.model.clock import stamp
from autoclave_core.errors import InputError
from autoclave_core.io.schema.plan import SUMMARY_FILE
from autoclave_core.messages import Message

_OFFSET = r"([+-]\d{1,4})([dh])"
_RELATIVE = re.compile(rf"(today|now)(?:{_OFFSET})*")


def absolute_time(value: object, now: datetime) -> object:
    """`today`, `now`, `today+14d` or `today+1d+6h` as a time. Any other value is returned as it is."""
    text = "".join(value.lower().split()) if isinstance(value, str) else ""
    if not text.startswith(("today", "now")):
        return value
    if not _RELATIVE.fullmatch(text):
        raise InputError(Message("report.bad_time", value=value))
    origin = now.replace(hour=0, minute=0) if text.startswith("today") else now
    hours = sum(int(count) * (24 if unit == "d" else 1) for count, unit in re.findall(_OFFSET, text))
    return stamp(origin + timedelta(hours=hours))


def absolute_settings(settings: Mapping[str, object], now: datetime) -> dict[str, object]:
    return {name: absolute_time(value, now) for name, value in settings.items()}


def dated_folder(folder: Path, now: datetime) -> Path:
    """Fills in `{date}` and `{time}`, which need no escaping in a crontab or a Windows task as `%` would."""
    return Path(str(folder).replace("{date}", f"{now:%Y-%m-%d}").replace("{time}", f"{now:%H%M%S}")).expanduser()


def latest_folder(folder: str, but: Path) -> str:
    """Fills in `{latest}` with the last name, in sorted order, that leads to a plan. `but` is passed over."""
    if "{latest}" not in folder:
        return folder
    pattern = glob.escape(str(Path(folder).expanduser() / SUMMARY_FILE)).replace("{latest}", "*")
    plans = {Path(path).parent.resolve() for path in glob.glob(pattern)} - {but.resolve()}  # noqa: PTH207 (absolute)
    if not plans:
        raise InputError(Message("report.no_latest", folder=folder))
    return str(max(plans))
