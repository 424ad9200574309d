"""Whether the columns that are not read can safely be ignored."""

import re

from autoclave_core.io.diagnostics import Place, quoted, some
from autoclave_core.io.parsing.dates import is_placeholder, read_moment
from autoclave_core.io.parsing.headers import DIGIT, stem_and_unit
from autoclave_core.io.parsing.other_columns import mostly, sample
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.statuses import is_closed
from autoclave_core.io.schema.columns import Column, Table
from autoclave_core.io.schema.words import PRIORITIES, UNITS, YES_NO, folded, key, nearest, resembled
from autoclave_core.messages import Message

_AMOUNT = re.compile(r"(0|[1-9]\d{0,3})([.,]\d+)? ?(ea|pcs?|件)?")
_START_HEADER = re.compile(r"start|earliest|begin|not before|available|开[始工]|最早")
_FLAG_HEADER = re.compile(r"delet|clos|cancel|scrap|block|activ|hold|删除|关闭|报废|[启停]用|是否完")
_DATE_LIKE = re.compile(r"\d月|w\d|\d[/.-]\d+[/.-]\d|^\d\d?/\d")
_CLOSED_WORD = re.compile(r"cancel|scrap|closed|取消|作废|报废|关闭")
_STATUS_HEADER = re.compile(r"status|\bstate|condition|zustand|状[态况]")
_REMARK_HEADER = re.compile(
    r"(shift)?(name|id|no|code)?|notes?|remarks?|comments?|description|(班次)?(名称|编号)?|备注|说明|序号"
)
_NOT_PLAIN_WORK = re.compile(r"break|lunch|meal|\boff\b|holiday|week\b|\bodd\b|\beven\b|休|假|餐|饭|[单双大小隔]周")
_WORK_WORD = re.compile(r"(?<!non.)(?<!no )(?<!not )\bwork|make.?up|(?<!不)[上补加]班|调休(?!放假)")
_REPEATS = re.compile(r"repeat|recur|frequen|\bevery|daily|weekly|monthly|重复|周期|频[率次]|每[天日周月]")
_TIME_STAMP = re.compile(r"\d{4}.*\d:\d\d")  # whose zone is only that of the export
_ZONE = re.compile(
    r"(?i:(?<![a-z])(utc|gmt|zulu|time.?zone)(?![a-z]))|时区|[(\[](Z|[A-Z]{1,2}[SDE]T|[+-]\d\d:?\d\d|[A-Z][a-z]+/[A-Z]\w{3,})[)\]]"
)


def warn_of_zones(records: Records, titles: list[str]) -> None:
    """Warn where a header, a title or a setting's name gives a zone for the table's times."""
    texts = [found.text for found in records.headings.values() if found.column.kind in ("moment", "clock")]
    if texts:
        texts += [title for title in titles if not _TIME_STAMP.search(title)]
        texts += [records.headers[position] for position in records.ignored if _is_zone_column(records, position)]
    if setting := records.headings.get("setting"):
        texts += records.values(setting.position)
    for text in filter(_ZONE.search, texts):
        records.warn(None, None, Message("read.zone_stated", text=quoted(text)), Message("read.no_zone"))


def _is_zone_column(records: Records, position: int) -> bool:
    """Return whether it holds no times of its own, so that a zone in its header is that of the others."""
    texts = sample(records, position)
    return bool(texts) and not mostly(read_moment, texts)


def account_for_rest(records: Records) -> None:
    """Warn of each ignored column that looks like one that the table lacks, or holds a status or amounts."""
    table = records.table
    ignored = records.ignored[:1000]
    if not ignored:
        return
    present = {name for name, found in records.headings.items() if records.values(found.position)}
    lacking = [column for column in table.columns if column.name not in present]
    spellings = {word: c.name for word, c in table.by_key.items() if c in lacking and c.name not in records.headings}
    numbers = []
    for position in ignored:
        header = records.headers[position].strip()
        texts = sample(records, position)
        stem, unit = stem_and_unit(header)
        hint = Message("read.map_or_ignore")
        close = resembled(stem, spellings) or nearest(stem, [column.name for column in table.columns], cutoff=0.8)
        if close and key(header):
            problem = Message("read.close_name", name=table.by_name[close].label(records.language))
        elif not texts:
            continue
        elif alike := [c.label(records.language) for c in lacking if _looks_like(c, stem, unit, texts)]:
            problem = Message("read.looks_like", names=alike, sample=quoted(texts[0]))
        elif _is_status(stem, texts, table):
            problem = Message("read.looks_like_status", words=some(map(quoted, texts)))
        elif _qualifies_times(records, position, stem, texts):
            problem = Message("read.tells_rows_apart", words=some(map(quoted, texts)))
            hint = Message("read.rows_of_their_own")
        else:
            if header and _are_amounts(texts):
                numbers.append(quoted(header))
            continue
        records.diagnostics.warn(Place(records.place, header or None), problem, hint)
    if numbers:
        problem = Message("read.numbers_ignored", columns=some(numbers), count=len(numbers))
        records.warn(None, None, problem, Message("read.map_or_ignore"))
    if named := [quoted(header) for position in ignored if (header := records.headers[position].strip())]:
        records.note(Message("read.columns_ignored", columns=some(named)))


def _looks_like(column: Column, stem: str, unit: str | None, texts: list[str]) -> bool:
    if column.unit:
        units = {unit} | {
            getattr(text, "unit", "") or folded(text).lstrip("0123456789., ") for text in texts if text[0].isdigit()
        }
        return not units.isdisjoint(UNITS[column.unit])
    if column.name == "due" or (column.name == "release" and _START_HEADER.search(stem)):
        dated = [text for text in texts if not is_placeholder(text)]
        return mostly(read_moment, dated) or mostly(lambda text: _DATE_LIKE.search(folded(text)), dated)
    words = PRIORITIES if column.name == "priority" else column.words
    return bool(words and len(texts) > 1 and all(key(text) in words.meanings for text in texts))


def _qualifies_times(records: Records, position: int, stem: str, texts: list[str]) -> bool:
    """Return whether the column may say when, or whether, the times of a row hold."""
    if "end" not in records.headings:
        return False
    repeats = bool(_REPEATS.search(folded(" ".join([stem, *texts]))))
    if "day" not in records.headings:
        return repeats
    # Calendars mark breaks, weeks and seasons in too many ways to list, so only a shift's name or remark is let pass.
    if not _REMARK_HEADER.fullmatch(key(stem)):
        differs = len(set(records.texts(position))) > 1
        first = folded(texts[0])
        return differs or repeats or bool(_NOT_PLAIN_WORK.search(f"{stem} {first}") or DIGIT.search(first))
    cells_by_row = dict(records.lines)
    for row in records.sound:
        remark = folded(cells_by_row[row.number][position])
        contradiction = _WORK_WORD if row["start"] is None else _NOT_PLAIN_WORK
        if row["kind"] is None and contradiction.search(remark):
            return True
    return False


def _are_amounts(texts: list[str]) -> bool:
    """Whether they are numbers, but not codes or the rows' own numbers."""
    if not all(_AMOUNT.fullmatch(folded(text)) for text in texts):
        return False
    return len(texts) < 3 or texts != [str(number) for number in range(1, len(texts) + 1)]


def _is_status(stem: str, texts: list[str], table: Table) -> bool:
    """Return whether it is named so, holds a word such as `Closed`, or has ticks that may switch a row off."""
    if any(is_closed(text) or _CLOSED_WORD.search(folded(text)) for text in texts):
        return True
    if _STATUS_HEADER.search(stem):
        return None in map(is_closed, texts)
    ticks = all(key(text) in {"x", *YES_NO.meanings} for text in texts)
    return ticks and bool(not table.required or _FLAG_HEADER.search(stem) or is_closed(stem))
