"""How the kernel is compiled and cached, and how its functions share one workspace cheaply."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing is allocated, so reference counts are left out; they would cost more than the work itself.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """For functions that only compiled code calls.

    Numba would compile one for each mix of integer widths and constants that it is called with. Widening the
    arguments first gives one version, and a far shorter first run.
    """
    dispatcher: Any = numba.njit(**_INNER)(function)
    specialise = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kwargs: specialise(tuple(map(_widened, args)), kwargs)
    return cast(Function, dispatcher)


def _widened(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


def entry_point(function: Function) -> Function:
    """For the function that Python calls. Its machine code, callees included, is kept on disk."""
    folder = cache_folder()
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def cache_folder() -> Path | None:
    """A writable folder named after the kernel's source: numba itself would miss a change to a callee's file."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    for base in (_chosen_cache, _user_cache, _private_temporary):
        try:
            folder = base() / "autoclave-workbench" / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, KeyError, RuntimeError):
            continue
        return folder
    return None


def _chosen_cache() -> Path:
    return Path(os.environ["NUMBA_CACHE_DIR"])


def _user_cache() -> Path:
    return Path(os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def _private_temporary() -> Path:
    """Cached code is run, so a folder that another user could have filled will not do."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir())
    folder = Path(tempfile.gettempdir()) / f"autoclave-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():
        raise PermissionError(folder)
    return folder


class _Reference(types.Type):
    """A pointer to a named tuple. By value, each call would copy some two hundred words."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


def _by_reference(typing_context: Any, target: Any) -> Any:
    """Valid until the calling function returns."""

    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), store


by_reference: Any = intrinsic(_by_reference)
