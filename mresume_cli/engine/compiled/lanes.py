"""`Lanes`: one value for each neuron of a block, held in vector registers.

Kernels write `+`, `-`, `*`, `>=` and `where` on lanes as they would on NumPy arrays, and plain
numbers broadcast. Numba's own vectoriser cannot keep a neuron's state in registers from one time
step to the next; this type does, as a few of the processor's own vectors.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mresume_cli.engine.compiled.processor import NARROW, VECTOR, WIDE

# What annotations call the two types, which exist only inside compiled code.
Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), VECTOR)
_FLAGS = ir.VectorType(ir.IntType(1), VECTOR)
_INDEX, _WORD = ir.IntType(32), ir.IntType(64)


def aligned_zeros(size: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    spare = np.zeros(size + NARROW)
    bytes_to_next_line = -spare.ctypes.data % (NARROW * spare.itemsize)
    first = bytes_to_next_line // spare.itemsize
    return spare[first : first + size]


class _Block(types.Type):
    vector: Any

    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(f"{type(self).__name__}{parts}")


class _LanesType(_Block):
    vector = _DOUBLES


class _MaskType(_Block):
    vector = _FLAGS


@register_model(_LanesType)
@register_model(_MaskType)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block: _Block) -> None:
        super().__init__(manager, block, ir.ArrayType(block.vector, block.parts))


def _broadcast(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.VectorType(value.type, VECTOR)(None), value, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, VECTOR)(None))


def _vectors(context: Any, builder: Any, value: Any, kind: Any, parts: int) -> list[Any]:
    """The vectors of a block, or a scalar broadcast to as many."""
    if isinstance(kind, _Block):
        return [builder.extract_value(value, part) for part in range(parts)]
    if not isinstance(kind, types.Boolean):
        value = context.cast(builder, value, kind, types.float64)
    return [_broadcast(builder, value)] * parts


def _lane_by_lane(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [
            _vectors(context, builder, value, kind, signature.return_type.parts)
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        results = [emit(builder, *vectors) for vectors in zip(*operands, strict=True)]
        return cgutils.pack_array(builder, results)

    return generate


def _define(operation: Any, operand: type, result: type, emit: Callable[..., Any]) -> None:
    scalar = types.Number if operand is _LanesType else types.Boolean

    def result_type(left: Any, right: Any) -> Any:
        blocks = {side for side in (left, right) if not isinstance(side, scalar)}
        if len(blocks) == 1 and isinstance(block := blocks.pop(), operand):
            return result(block.parts)  # type: ignore[attr-defined]
        return None

    type_callable(operation)(lambda context: result_type)
    for sides in ((operand, operand), (operand, scalar), (scalar, operand)):
        lower_builtin(operation, *sides)(_lane_by_lane(emit))


def _returns(result_type: Callable[..., Any]) -> Callable[[Any], Any]:
    """Make a function that emits LLVM callable in kernels, with the arguments of `result_type`."""

    def define(generate: Any) -> Any:
        type_callable(generate)(lambda context: result_type)
        return lower_builtin(generate, types.VarArg(types.Any))(generate)

    return define


def _arithmetic(instruction: str) -> Callable[..., Any]:
    # "contract" lets a * b + c become one instruction, and permits no other reordering.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


_define(operator.add, _LanesType, _LanesType, _arithmetic("fadd"))
_define(operator.sub, _LanesType, _LanesType, _arithmetic("fsub"))
_define(operator.mul, _LanesType, _LanesType, _arithmetic("fmul"))
_define(operator.truediv, _LanesType, _LanesType, _arithmetic("fdiv"))
_define(operator.ge, _LanesType, _MaskType, _comparison(">="))
_define(operator.gt, _LanesType, _MaskType, _comparison(">"))
_define(operator.le, _LanesType, _MaskType, _comparison("<="))
_define(operator.lt, _LanesType, _MaskType, _comparison("<"))
_define(operator.and_, _MaskType, _MaskType, lambda builder, a, b: builder.and_(a, b))
_define(operator.or_, _MaskType, _MaskType, lambda builder, a, b: builder.or_(a, b))
_select = _lane_by_lane(lambda builder, *operands: builder.select(*operands))


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """As `numpy.where`."""
    return _LanesType(mask.parts)(mask, chosen, otherwise), _select


@_returns(lambda mask, chosen, otherwise: types.UniTuple(_LanesType(mask.parts), len(chosen)))
def where_each(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`where` for each place of two tuples."""
    (mask, chosen, otherwise), block = signature.args, signature.return_type.dtype
    sides = (cgutils.unpack_tuple(builder, side) for side in arguments[1:])
    results = [
        _select(context, builder, block(mask, *kinds), (arguments[0], one, other))
        for *kinds, one, other in zip(chosen, otherwise, *sides, strict=True)
    ]
    return cgutils.pack_array(builder, results)


@intrinsic
def each_lane(typing: Any, function: Any, constants: Any, blocks: Any) -> Any:
    """Call `function(constants, numbers)` for each lane of a tuple; its results make a tuple."""
    call = function.get_call_type(
        typing, (constants, types.UniTuple(types.float64, len(blocks))), {}
    )
    is_tuple = isinstance(call.return_type, types.BaseTuple)
    kinds = list(call.return_type) if is_tuple else [call.return_type]
    result, width = types.UniTuple(blocks[0], len(kinds)), blocks[0].parts * VECTOR

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = cgutils.alloca_once_value(builder, arguments[2])
        made = cgutils.alloca_once(builder, context.get_value_type(result))
        with cgutils.for_range(builder, _WORD(width)) as lane:

            def place(memory: Any, block: int) -> Any:
                first = builder.bitcast(memory, ir.DoubleType().as_pointer())
                return builder.gep(first, [builder.add(lane.index, _WORD(block * width))])

            numbers = [builder.load(place(given, n)) for n in range(len(blocks))]
            passed = arguments[1], cgutils.pack_array(builder, numbers)
            returned = context.get_function(function, call)(builder, passed)
            for n, kind in enumerate(kinds):
                value = builder.extract_value(returned, n) if is_tuple else returned
                builder.store(context.cast(builder, value, kind, types.float64), place(made, n))
        return builder.load(made)

    return result(function, constants, blocks), generate


@intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        kind, name = ir.FunctionType(_DOUBLES, [_DOUBLES]), f"llvm.sqrt.v{VECTOR}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector])

    return lanes(lanes), _lane_by_lane(emit)


def filled(like: Lanes, value: float) -> Lanes:
    """`value` in each lane of a block as wide as `like`; just `value` if that is a number."""
    return value


type_callable(filled)(lambda context: lambda like, value: like)
lower_builtin(filled, _LanesType, types.Float)(_lane_by_lane(lambda builder, like, value: value))
lower_builtin(filled, types.Float, types.Float)(lambda context, builder, _, arguments: arguments[1])


@_returns(lambda like, numbers: types.UniTuple(like, len(numbers)))
def filled_each(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`filled` for each of a tuple of floats."""
    parts = signature.args[0].parts
    blocks = [
        cgutils.pack_array(builder, [_broadcast(builder, number)] * parts)
        for number in cgutils.unpack_tuple(builder, arguments[1])
    ]
    return cgutils.pack_array(builder, blocks)


@_returns(lambda like: _MaskType(like.parts))
def nowhere(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A mask that is false in each lane of a block as wide as `like`."""
    return ir.ArrayType(_FLAGS, signature.return_type.parts)(None)


@intrinsic
def is_nan(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        return builder.fcmp_unordered("uno", vector, vector)

    return _MaskType(lanes.parts)(lanes), _lane_by_lane(emit)


def _zeros(width: int) -> Any:
    def zeros(_: Any) -> Any:
        block = _LanesType(width // VECTOR)
        return block(), lambda *_: ir.ArrayType(_DOUBLES, block.parts)(None)

    return intrinsic(zeros)


narrow_zeros = _zeros(NARROW)
wide_zeros = _zeros(WIDE)


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    array, index, block = signature.args
    data = context.make_array(array)(context, builder, arguments[0]).data
    start = builder.gep(data, [context.cast(builder, arguments[1], index, types.intp)])
    first = builder.bitcast(start, _DOUBLES.as_pointer())
    return [builder.gep(first, [_INDEX(part)]) for part in range(block.parts)]


@_returns(lambda array, start, like: like)
def load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`array[start : start + width]` for the width of `like`. Bounds are not checked."""
    addresses = _addresses(context, builder, signature, arguments)
    return cgutils.pack_array(builder, [builder.load(at, align=8) for at in addresses])


@_returns(lambda array, start, lanes: types.none)
def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`array[start : start + width] = lanes`. Bounds are not checked."""
    for part, address in enumerate(_addresses(context, builder, signature, arguments)):
        builder.store(builder.extract_value(arguments[2], part), address, align=8)
    return context.get_dummy_value()


@_returns(lambda lanes: types.float64)
def total(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The sum of a narrow block, added half to half, in the same order on every processor."""
    vectors = cgutils.unpack_tuple(builder, arguments[0])
    while half := len(vectors) // 2:
        vectors = list(map(builder.fadd, vectors[:half], vectors[half:]))
    vector, distance = vectors[0], VECTOR
    while distance := distance // 2:
        partners = ir.VectorType(_INDEX, VECTOR)([lane ^ distance for lane in range(VECTOR)])
        vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, partners))
    return builder.extract_element(vector, _INDEX(0))


@_returns(lambda mask: types.int64)
def bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A mask as an integer, lane 0 in the lowest bit."""
    result = _WORD(0)
    for part, flags in enumerate(cgutils.unpack_tuple(builder, arguments[0])):
        own = builder.zext(builder.bitcast(flags, ir.IntType(VECTOR)), _WORD)
        if VECTOR < 8:  # hide it from LLVM, which would first shuffle the masks into one
            own = builder.asm(ir.FunctionType(_WORD, [_WORD]), "", "=r,0", [own], False)
        result = builder.or_(result, builder.shl(own, _WORD(part * VECTOR)))
    return result


@_returns(lambda word, like: like)
def mask_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The inverse of `bits`, as wide as the mask `like`."""
    words, parts = _broadcast(builder, arguments[0]), []
    for part in range(signature.return_type.parts):
        own = words.type([1 << part * VECTOR + lane for lane in range(VECTOR)])
        parts.append(builder.icmp_unsigned("==", builder.and_(words, own), own))
    return cgutils.pack_array(builder, parts)


@_returns(lambda state: types.none)
def finish(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Compute a tuple of lanes here. LLVM would put part of it off, and run out of registers."""
    for lanes in cgutils.unpack_tuple(builder, arguments[0]):
        for vector in cgutils.unpack_tuple(builder, lanes):
            if VECTOR == 4:
                builder.asm(ir.FunctionType(ir.VoidType(), [_DOUBLES]), "", "x", [vector], True)
    return context.get_dummy_value()


@_returns(lambda condition: types.boolean)
def likely(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`condition`, with a hint that registers are best spent on the path where it holds."""
    flag = cgutils.bool_t
    kind = ir.FunctionType(flag, [flag, flag])
    expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
    return builder.call(expect, [arguments[0], cgutils.true_bit])


@_returns(lambda word: word)
def lowest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The position of the lowest set bit of an integer."""
    return builder.cttz(arguments[0], cgutils.false_bit)
