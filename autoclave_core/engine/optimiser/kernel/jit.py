"""How the kernel is compiled, and how its functions share one workspace cheaply."""

from collections.abc import Callable
from copy import copy
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils, codegen, compiler, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from autoclave_core.engine.optimiser.kernel.cache import CodeCache
from autoclave_core.engine.optimiser.kernel.uncompiled import as_plain_python

Function = TypeVar("Function", bound=Callable[..., Any])

# With NUMBA_DISABLE_JIT=1 the kernel runs as plain Python, in which a debugger can step through it.
UNCOMPILED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


class _InnerLibrary(codegen.JITCodeLibrary):
    """Code that is only linked into its callers.

    Numba would optimise each function, and turn it into machine code, together with all that it calls. Leaving
    both to the entry point does that work once.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        # With no machine code, there is nowhere to store the function's Python environment, which it does not use.
        self._codegen: Any = copy(self._codegen)
        self._codegen.set_env = lambda *_: None


class _InnerCompiler(compiler.Compiler):
    def __init__(self, typing_context: Any, target_context: Any, _library: Any, *rest: Any) -> None:
        super().__init__(typing_context, target_context, _InnerLibrary(target_context.codegen(), "kernel"), *rest)


# Nothing is allocated, so reference counts are left out; they would cost more than the work itself.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _InnerCompiler}


def compiled(function: Function, inline: bool = False) -> Function:
    """For functions that only compiled code calls.

    Numba would compile one for each mix of integer widths and constants that it is called with. Widening the
    arguments first gives one version, and a far shorter first run.
    """
    if UNCOMPILED:
        return function
    dispatcher: Any = numba.njit(forceinline=inline, **_INNER)(function)
    specialise = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kwargs: specialise(tuple(map(_widened, args)), kwargs)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """For small functions in the innermost loops, where the call would cost as much as the work."""
    return compiled(function, inline=True)


def _widened(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


def entry_point(function: Function) -> Function:
    """For a function that Python calls. Its machine code, callees included, is kept on disk."""
    if UNCOMPILED:
        return function
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    dispatcher.code_cache = dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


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


by_reference = cast(Callable[[Any], Any], as_plain_python if UNCOMPILED else intrinsic(_by_reference))
