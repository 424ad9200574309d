"""What a path holds: the files of a folder or a zip, and the sheets of a workbook."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.sources.delimited import read_delimited
from autoclave_core.io.sources.encoding import decode
from autoclave_core.io.sources.sheet import Loaders, Sheet, SheetRef, check_bytes
from autoclave_core.messages import Message

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".et", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".htm", ".html", ".mht", ".mhtml", ".xml", ".fods", *WORKBOOK_SUFFIXES)
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x14]\x00")  # in a container, or bare
_MARKUP = re.compile(rb"(?is)[\s\x80-\xff]*(?=<).*<(\w+:)?(table|workbook|html|office)|([^\n]*\n){0,9}mime-version:")


class File(NamedTuple):
    name: str
    read: Callable[[], bytes]

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


def file_at(path: Path) -> File:
    return File(path.name, partial(_read_path, path))


def files_in(path: Path) -> list[File]:
    """The files of a folder or a zip, without hidden files and the lock files of open workbooks."""
    with _plain_os_errors():
        files = (
            [file_at(child) for child in sorted(path.iterdir()) if child.is_file()] if path.is_dir() else _unzip(path)
        )
    return [file for file in files if not file.name.startswith(("~$", "."))]


def sheets_of(file: File) -> list[SheetRef]:
    """Goes by the content, since many an exported `.xls` is really text or a web page."""
    data = file.read()
    with _damage_reported():
        loaders = _open_workbook(data)
    if loaders is None:
        return [SheetRef(file.stem, file.name, partial(read_delimited, data))]
    if not loaders:
        raise CellError(Message("read.no_sheet"), Message("read.export_again"))
    return [
        SheetRef(name, Message("read.sheet", file=file.name, sheet=quoted(name)), partial(_load, load))
        for name, load in loaders.items()
    ]


def _open_workbook(data: bytes) -> Loaders | None:
    # Imported here, so that a folder of CSV files waits for no spreadsheet library.
    if _OLD_EXCEL.match(data):
        from autoclave_core.io.sources import xls

        return xls.open_xls(data)
    if _MARKUP.match(data[:100_000].replace(b"\0", b"")):
        from autoclave_core.io.sources import markup

        return markup.open_markup(data)
    if not data.startswith(_ZIP):
        return None
    from autoclave_core.io.sources import ods, xlsx

    archive = _archive(data)
    if "content.xml" not in archive.namelist():
        return xlsx.open_xlsx(data, archive)
    check_bytes(archive.getinfo("content.xml").file_size, limits.SHARED_TEXT_BYTES, "read.unpacks_too_large")
    with archive.open("content.xml") as content:
        return ods.open_ods(content)


def _load(load: Callable[[], Sheet]) -> Sheet:
    with _damage_reported():
        return load()


def _read_path(path: Path) -> bytes:
    with _plain_os_errors():
        check_bytes(path.stat().st_size, limits.FILE_BYTES)
        return path.read_bytes()


def _archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_bytes(sum(member.file_size for member in archive.infolist()), limits.UNPACKED_BYTES, "read.unpacks_too_large")
    return archive


def _unzip(path: Path) -> list[File]:
    with _damage_reported():
        archive = _archive(_read_path(path))

    def read(member: zipfile.ZipInfo) -> bytes:
        check_bytes(member.file_size, limits.FILE_BYTES)
        with _damage_reported(), archive.open(member) as stream:
            return stream.read(member.file_size)

    members = [member for member in archive.infolist() if not member.is_dir()]
    return [File(_member_name(member), partial(read, member)) for member in members]


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & 0x800:  # not marked as UTF-8: Windows zips names in its own code page
        with suppress(CellError, UnicodeError):
            name = decode(name.encode("cp437")).text
    return name.replace("\\", "/").rpartition("/")[2]


@contextmanager
def _plain_os_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CellError(Message("read.cannot_open", cause=error.strerror), Message("read.close_it")) from error


@contextmanager
def _damage_reported() -> Iterator[None]:
    """A damaged file fails in its library in any number of ways, a panic of compiled code among them."""
    try:
        yield
    except (CellError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise CellError(Message("read.damaged"), Message("read.save_again")) from error
