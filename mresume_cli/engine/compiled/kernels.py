"""The decorators that compile kernels.

This file, `lanes.py` and `processor.py` use parts of `numba.core` that are not public, so a new
version of Numba is allowed in `pyproject.toml` only after a test. `python -m benchmarks.compiler`
measures what each change to Numba's way of compiling gains.
"""

import functools
import inspect
import logging
import re
from collections import namedtuple
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import cgutils, compiler, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic, overload
from numba.np.random import distributions, generator_core

from mresume_cli.engine.compiled import cache
from mresume_cli.errors import InputError, defined_at

logger = logging.getLogger("mresume")

Constants: TypeAlias = Any  # what `constants_of` returns
RandomStream: TypeAlias = int  # what `as_random_stream` returns

if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is set, but the engine runs only when compiled; unset it")

# Without Numba's runtime a kernel cannot allocate and pays for no reference counts, which
# would otherwise cost more than the arithmetic of a small network.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _EntryPoint(CPUDispatcher):
    """A kernel that Python calls. Its machine code is kept in our cache, not in Numba's."""

    announced = False

    def _load(self, path: Path, signature: Any) -> bool:
        if saved := cache.read(path):
            result = compiler.CompileResult._rebuild(self.targetctx, *saved)
            # Its own signature may hold a copy of one of our classes, which is another type.
            self.add_overload(result._replace(signature=result.signature.replace(args=signature)))
        return bool(saved)

    @global_compiler_lock
    def compile(self, signature: Any) -> Any:
        path = cache.file_for(self.__name__, signature)
        if signature not in self.overloads and not self._load(path, signature):
            if not _EntryPoint.announced:
                _EntryPoint.announced = True
                logger.info("Compiling the engine for this machine; later runs reuse it.")
            with cache.one_writer(path):
                if not self._load(path, signature):
                    super().compile(signature)
                    cache.write(path, serialize.dumps(self.overloads[signature]._reduce()))
        return self.overloads[signature].entry_point


class _Whole(JITCodeLibrary):
    """An entry point with all that it calls, optimised in one go.

    Its loops are vectorised by hand, and too short to gain from unrolling.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_vectorization = options.slp_vectorization = False
        passes = llvm.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class _Part(_Whole):
    """A function that is only linked into others, and needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _cause_of(error: Exception) -> str:
    """Numba's message on one line, without its colours, its stages and our generated names."""
    noise = r"\x1b\[\d+m|Failed in nopython.*| of type \S+_[0-9a-f]{16}.*"
    text = re.sub(noise, "", str(error))
    for details in ("\nFile", "There are"):  # the source lines, and the candidate implementations
        text = text.partition(details)[0]
    return " ".join(text.split())


class _WholeCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), self.state.func_id.func_name)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _PartCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Part(self.state.targetctx.codegen(), self.state.func_id.func_name)
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        try:
            result = super().compile_extra(function)
        except Exception as error:
            if isinstance(error, InputError) or not cache.is_plugin_code(function):
                raise
            place = defined_at(function, getattr(getattr(error, "loc", None), "line", None))
            raise InputError(f"{place}: cannot be compiled: {_cause_of(error)}") from error
        # Numba files a result under its entry point, which a part does not have. Any built-in
        # function can stand in for one, and this makes a new one for each part.
        key = [None].copy
        self.state.targetctx.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


_INTERNAL = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": _PartCompiler}


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a kernel that Python calls, and cache it on disk."""
    options = _OPTIONS | {"nopython": True, "nogil": True}
    return _EntryPoint(function, targetoptions=options, pipeline_class=_WholeCompiler)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return numba.njit(**_INTERNAL)(function)


def inline(function: Callable[..., Any]) -> Any:
    """Like `kernel`, but merged into its callers, so that its values stay in registers."""
    return numba.njit(forceinline=True, **_INTERNAL)(function)


def view(function: Callable[..., Any]) -> Any:
    """Compile a kernel that returns a slice of an array. Numba allows that only when inlining."""
    return numba.njit(inline="always", **_INTERNAL)(function)


@intrinsic
def call_python(_: Any, address: Any, numbers: Any) -> Any:
    """Call the function whose `id` is `address`. Its exception, or Ctrl-C, ends every kernel."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        boxed = python.from_native_value(numbers, arguments[1])
        result = python.call(builder.inttoptr(arguments[0], python.pyobj), boxed)
        python.decref(boxed)
        python.decref(result)
        python.gil_release(lock)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return numba.types.none(address, numbers), generate


def as_random_stream(generator: np.random.Generator) -> RandomStream:
    """A generator as kernels take it; the caller keeps it alive.

    Numba's own conversion of one runs Python code, and crashes if Ctrl-C strikes there.
    """
    return generator.bit_generator.ctypes.bit_generator.value


@intrinsic
def _bit_generator_at(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        generator = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        words = builder.inttoptr(arguments[0], cgutils.intp_t.as_pointer())
        bitgen_t = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")
        for place, name in enumerate(bitgen_t):  # as in NumPy's bitgen.h
            setattr(generator, name, builder.load(cgutils.gep(builder, words, place)))
        return generator._getvalue()

    return generator_core._bit_gen_type(address), generate


@inline
def uniform(stream: RandomStream) -> float:
    return generator_core.next_double(_bit_generator_at(stream))


@inline
def standard_normal(stream: RandomStream) -> float:
    return distributions.random_standard_normal(_bit_generator_at(stream))


def hook() -> Any:
    """A kernel whose body `implements` supplies."""
    return lambda *arguments: NotImplemented


def _compile_as(name: Any, choose: Callable[..., Any]) -> None:
    overload(name, strict=False, jit_options=_INTERNAL | {"forceinline": True})(choose)


def implements(hook: Callable[..., Any], constants: type) -> Callable[[Any], Any]:
    """Make a function the body of `hook` wherever its first argument is a `constants` tuple.

    The choice is made when compiling, so one model's code never slows another's.
    """

    def register(function: Any) -> Any:
        def choose(*argument_types: Any) -> Any:
            matches = getattr(argument_types[0], "instance_class", None) is constants
            return function if matches else None

        _compile_as(hook, choose)
        return function

    return register


@functools.cache
def _constants_class(names: tuple[str, ...], bodies: tuple[tuple[Any, Any], ...]) -> Any:
    used = cache.all_used([body for _, body in bodies])
    for function in filter(cache.is_plugin_code, filter(inspect.isfunction, used)):
        _compile_as(function, lambda *types, body=function: body)  # a plug-in's plain function
    # Both Numba and our cache know a tuple by its name, and would otherwise run code that is stale.
    digest = cache.digest_of([names, *used])
    constants = namedtuple(f"Constants_{digest}", names)  # type: ignore[misc]
    for each, body in bodies:
        implements(each, constants)(body)
    return constants


def constants_of(*bodies: tuple[Any, Any], **values: Any) -> Constants:
    """Numbers and arrays as a named tuple for kernels. It selects each (hook, body) of `bodies`."""
    return _constants_class(tuple(sorted(values)), bodies)(**values)
