"""Compiled code on disk, in place of numba's own cache.

That one misses a change to a callee's file, runs damaged files, fails on a full disk and depends on the install's path.
"""

import hashlib
import inspect
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

_DIGEST_BYTES = 32


class CodeCache(caching.NullCache):
    """One file for each signature of one function: a checksum, then the code. Where none can be kept, we go without."""

    def __init__(self, function: Callable[..., Any]) -> None:
        processor = cpu_target.target_context.codegen().magic_tuple()
        sources = [*sorted(Path(__file__).parent.rglob("*.py")), Path(inspect.getfile(function))]
        checks = numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
        key = (numba.__version__, sys.version, processor, checks, [source.read_bytes() for source in sources])
        self._stem = f"{function.__name__}-{_short_hash(key)}"

    def has_code(self) -> bool:
        return next(self._intact(f"{self._stem}-*.code"), None) is not None

    @contextmanager
    def one_compiler(self) -> Iterator[None]:
        """Wait for another process that is compiling the same code, rather than do its work again."""
        with ExitStack() as stack:
            if not self.has_code() and (folder := next(_folders(), None)):
                with suppress(OSError, NotImplementedError):
                    stack.enter_context(FileLock(folder / f"{self._stem}.lock"))
            yield

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        code = next(self._intact(self._name(sig)), None)
        return code and CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        code = serialize.dumps(cres._reduce())
        for folder in _folders():
            draft = folder / f"{secrets.token_hex(4)}.part"
            try:
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(folder / self._name(sig))
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def _name(self, signature: Any) -> str:
        return f"{self._stem}-{_short_hash(signature)}.code"

    def _intact(self, pattern: str) -> Iterator[bytes]:
        for folder in _folders():
            with suppress(OSError):
                for path in folder.glob(pattern):
                    stored = path.read_bytes()
                    if stored[:_DIGEST_BYTES] == hashlib.sha256(code := stored[_DIGEST_BYTES:]).digest():
                        yield code


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _folders() -> Iterator[Path]:
    """The places for the cache, best first."""
    for base in (_user_cache, _private_temporary):
        try:
            folder = base() / "autoclave-workbench"
            folder.mkdir(parents=True, exist_ok=True)
        except (OSError, RuntimeError):
            continue
        yield folder


def _user_cache() -> Path:
    chosen = next(filter(None, map(os.environ.get, ("NUMBA_CACHE_DIR", "LOCALAPPDATA", "XDG_CACHE_HOME"))), None)
    return Path(chosen or Path.home() / ".cache")


def _private_temporary() -> Path:
    """Cached code is run, so a folder that another user could have filled will not do."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir())
    folder = Path(tempfile.gettempdir()) / f"autoclave-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():
        raise PermissionError(folder)
    return folder
