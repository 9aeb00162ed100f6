"""LANES numbers that a kernel keeps in registers, and works on as if they were one.

A plain loop over the lanes gives the same bits, but stores every partial sum and is slower.
`+ - * / < ==` act lane by lane, and the first functions are the other operations, in
NumPy's terms. A reader can stop after `copy_blocks`: what follows teaches Numba the same.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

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


def improves(a: Floats, b: Floats) -> np.ndarray:
    """Where neither is negative and one is positive. They must not be NaN or −0."""
    return a.view(np.int64) | b.view(np.int64) > 0  # One test of bits stands for four.


@inline
def copy_blocks(source: Floats, start: int, target: Floats, to: int, count: int) -> None:
    """`copy_columns`, but running on to the end of a block of LANES where both sides have room."""
    for c in range(0, count, LANES):
        if start + c + LANES <= source.shape[1] and to + c + LANES <= target.shape[1]:
            for row in range(len(source)):
                store(target, row, to + c, load(source, row, start + c))
        else:
            copy_columns(source, start + c, target, to + c, min(count - c, LANES))


class _LanesType(types.Type):
    pass


_LANES, _MASK = _LanesType("lanes"), _LanesType("mask")
_VECTOR, _BITS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)
_PLACE = (types.Array(types.float64, 2, "C"), types.intp, types.intp)  # matrix, row, c


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        flags = ir.VectorType(ir.IntType(1), LANES)
        super().__init__(manager, kind, _VECTOR if kind == _LANES else flags)


def _teach(function: Any, takes: tuple[Any, ...], gives: Any, emit: Callable[..., Any]) -> None:
    """Compile calls with these types to what `emit` writes, given LLVM's builder and the values."""

    def typer(*given: Any) -> Any:
        return gives(*takes) if tuple(map(types.unliteral, given)) == takes else None

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        if takes[:3] == _PLACE:  # these three become one address
            matrix = context.make_array(takes[0])(context, builder, values[0])
            values = _address(builder, matrix, *values[1:3]), *values[3:]
        result = emit(builder, *values)
        return context.get_dummy_value() if gives == types.none else result

    typer.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: typer)
    lower_builtin(function, *takes)(lower)


def _address(builder: Any, matrix: Any, row: Any, c: Any) -> Any:
    offset = builder.add(builder.mul(row, builder.extract_value(matrix.shape, 1)), c)
    return builder.bitcast(builder.gep(matrix.data, [offset]), _VECTOR.as_pointer())


def _repeat(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _compare(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _choose(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(_compare(sign)(builder, a, b), a, b)


def _least(builder: Any, lanes: Any) -> Any:
    while half := lanes.type.count // 2:
        places = ir.VectorType(ir.IntType(32), half)
        halves = (places(list(range(start, start + half))) for start in (0, half))
        lanes = _choose("<")(builder, *(builder.shuffle_vector(lanes, lanes, h) for h in halves))
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _improves(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.or_(builder.bitcast(a, _BITS), builder.bitcast(b, _BITS))
    return builder.icmp_signed(">", bits, _BITS(None))


_teach(load, _PLACE, _LANES, lambda builder, at: builder.load(at, align=8))
_teach(store, (*_PLACE, _LANES), types.none, lambda builder, at, v: builder.store(v, at, align=8))
_teach(repeat, (types.float64,), _LANES, _repeat)
_teach(lesser, (_LANES, _LANES), _LANES, _choose("<"))
_teach(greater, (_LANES, _LANES), _LANES, _choose(">"))
_teach(least, (_LANES,), types.float64, _least)
_teach(improves, (_LANES, _LANES), _MASK, _improves)
_teach(where, (_MASK, _LANES, _LANES), _LANES, ir.IRBuilder.select)
_teach(operator.lt, (_LANES, _LANES), _MASK, _compare("<"))
_teach(operator.eq, (_LANES, _LANES), _MASK, _compare("=="))
_teach(operator.add, (_LANES, _LANES), _LANES, ir.IRBuilder.fadd)
_teach(operator.sub, (_LANES, _LANES), _LANES, ir.IRBuilder.fsub)
_teach(operator.mul, (_LANES, _LANES), _LANES, ir.IRBuilder.fmul)
_teach(operator.truediv, (_LANES, _LANES), _LANES, ir.IRBuilder.fdiv)
