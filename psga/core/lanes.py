"""Vectors of LANES numbers, which compiled code keeps in the CPU's registers.

Each position in a vector is a lane. The operators `+ - * / < ==` act lane by lane, and a comparison
gives a mask, which has one boolean for each lane. A plain loop would give the same bits, but it
stores every partial sum in memory and is slower.

The first part of this file defines further operations, such as `load` and `store`. Their NumPy
bodies only show what each operation means, and compiled code never runs them. The second part, from
`_LanesType` on, tells Numba which LLVM instructions to use instead. You can skip the second part.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from psga.core.jit import LANES, Floats, copy_columns, inline


def load(matrix: Floats, row: int, c: int) -> Floats:
    return matrix[row, c : c + LANES].copy()


def store(matrix: Floats, row: int, c: int, lanes: Floats) -> None:
    matrix[row, c : c + LANES] = lanes


def repeat(number: float) -> Floats:
    return np.full(LANES, number)


def lesser(a: Floats, b: Floats) -> Floats:
    return np.where(a < b, a, b)


def greater(a: Floats, b: Floats) -> Floats:
    return np.where(a > b, a, b)


def where(mask: np.ndarray, a: Floats, b: Floats) -> Floats:
    return np.where(mask, a, b)


def least(a: Floats) -> float:
    return a.min()


def none_negative_one_positive(a: Floats, b: Floats) -> np.ndarray:
    """The lanes where a ≥ 0 and b ≥ 0, but not both are 0. Neither may hold NaN or −0."""
    # The OR of two floats' bits, read as an integer, is negative if either sign bit is set, and is
    # 0 if both floats are 0. So one comparison does the work of four.
    return (a.view(np.int64) | b.view(np.int64)) > 0


@inline
def copy_blocks(source: Floats, start: int, target: Floats, to: int, count: int) -> None:
    """Like `copy_columns`, but in whole blocks of LANES columns where both arrays have room.

    It may therefore overwrite up to LANES − 1 more columns of `target` than `count` asks for.
    """
    for c in range(0, count, LANES):
        if start + c + LANES <= source.shape[1] and to + c + LANES <= target.shape[1]:
            for row in range(len(source)):
                store(target, row, to + c, load(source, row, start + c))
        else:
            copy_columns(source, start + c, target, to + c, min(count - c, LANES))


class _LanesType(types.Type):
    """Numba's type for a vector or for a mask."""


_LANES = _LanesType("lanes")
_MASK = _LanesType("mask")
# These are LLVM's types. Calling one makes a constant of that type, and None gives all zeros.
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
# These are the types of the arguments (matrix, row, c) of `load` and `store`.
_PLACE = (types.Array(types.float64, 2, "C"), types.intp, types.intp)


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    """Tells Numba which LLVM type holds a vector, and which holds a mask."""

    def __init__(self, manager: Any, kind: _LanesType) -> None:
        flags = ir.VectorType(ir.IntType(1), LANES)
        super().__init__(manager, kind, _VECTOR if kind == _LANES else flags)


def _teach(function: Any, takes: tuple[Any, ...], gives: Any, emit: Callable[..., Any]) -> None:
    """Teach Numba to compile a call of `function`.

    `takes` holds the types of the arguments, and `gives` is the type of the result.
    `emit(builder, *arguments)` writes the LLVM instructions that replace the call.
    """

    def typer(*given: Any) -> Any:
        """The call's signature, or None if the given argument types do not match."""
        # Numba gives a constant such as 0 a literal type, which must match as a plain integer.
        given_types = tuple(map(types.unliteral, given))
        signature = gives(*takes)  # Calling a Numba type makes a signature that returns that type.
        return signature if given_types == takes else None

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        """Write the call's instructions, which Numba calls lowering."""
        if takes[:3] == _PLACE:  # `emit` gets one address in place of matrix, row and c.
            array, row, c, *rest = values
            array_structure = context.make_array(takes[0])
            matrix = array_structure(context, builder, array)
            values = (_address(builder, matrix, row, c), *rest)
        result = emit(builder, *values)
        return context.get_dummy_value() if gives == types.none else result

    typer.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: typer)
    lower_builtin(function, *takes)(lower)


def _address(builder: Any, matrix: Any, row: Any, c: Any) -> Any:
    """A pointer to the vector that starts at matrix[row, c]."""
    width = builder.extract_value(matrix.shape, 1)
    offset = builder.add(builder.mul(row, width), c)
    pointer_to_number = builder.gep(matrix.data, [offset])
    return builder.bitcast(pointer_to_number, _VECTOR.as_pointer())


def _repeat(builder: Any, number: Any) -> Any:
    """Put the number in lane 0, and then copy lane 0 to every lane."""
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    zero_indices = ir.VectorType(ir.IntType(32), LANES)(None)
    return builder.shuffle_vector(first, first, zero_indices)


def _compare(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _choose(sign: str) -> Callable[..., Any]:
    """An `emit` function that takes a in the lanes where `a sign b` holds, and b elsewhere."""
    return lambda builder, a, b: builder.select(_compare(sign)(builder, a, b), a, b)


def _least(builder: Any, lanes: Any) -> Any:
    """Split the vector in two and keep the lesser of each pair, until one lane is left."""
    keep_lesser = _choose("<")
    while lanes.type.count > 1:
        half = lanes.type.count // 2
        index_type = ir.VectorType(ir.IntType(32), half)
        # A shuffle picks out the lanes with the given indices.
        front = builder.shuffle_vector(lanes, lanes, index_type(list(range(half))))
        back = builder.shuffle_vector(lanes, lanes, index_type(list(range(half, 2 * half))))
        lanes = keep_lesser(builder, front, back)
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _none_negative_one_positive(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.or_(builder.bitcast(a, _BITS), builder.bitcast(b, _BITS))
    return builder.icmp_signed(">", bits, _BITS(None))


_teach(load, _PLACE, _LANES, lambda builder, at: builder.load(at, align=8))
_teach(store, (*_PLACE, _LANES), types.none, lambda builder, at, v: builder.store(v, at, align=8))
_teach(repeat, (types.float64,), _LANES, _repeat)
_teach(lesser, (_LANES, _LANES), _LANES, _choose("<"))
_teach(greater, (_LANES, _LANES), _LANES, _choose(">"))
_teach(least, (_LANES,), types.float64, _least)
_teach(none_negative_one_positive, (_LANES, _LANES), _MASK, _none_negative_one_positive)
_teach(where, (_MASK, _LANES, _LANES), _LANES, ir.IRBuilder.select)
_teach(operator.lt, (_LANES, _LANES), _MASK, _compare("<"))
_teach(operator.eq, (_LANES, _LANES), _MASK, _compare("=="))
_teach(operator.add, (_LANES, _LANES), _LANES, ir.IRBuilder.fadd)
_teach(operator.sub, (_LANES, _LANES), _LANES, ir.IRBuilder.fsub)
_teach(operator.mul, (_LANES, _LANES), _LANES, ir.IRBuilder.fmul)
_teach(operator.truediv, (_LANES, _LANES), _LANES, ir.IRBuilder.fdiv)


@intrinsic
def store_column(_: Any, matrix: Any, c: Any, numbers: Any) -> Any:
    """matrix[:, c] = numbers, for a tuple. A loop over a long tuple would stop vectorisation."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> None:
        array = context.make_array(matrix)(context, builder, values[0])
        for row, number in enumerate(cgutils.unpack_tuple(builder, values[2])):
            place = [context.get_constant(types.intp, row), values[1]]
            pointer = cgutils.get_item_pointer(context, builder, matrix, array, place)
            builder.store(context.cast(builder, number, numbers[row], types.float64), pointer)

    return types.none(matrix, c, numbers), lower
