"""`Lanes`: several numbers that the processor treats as one. A step written for one position then serves `WIDTH`.

The compiler cannot find this for itself, since it only joins the turns of an innermost loop. Here numba is taught the
type, by its public means (numba.extending), and LLVM fits the vectors to whatever processor it compiles for.

+ - * and / work lane by lane, and a plain number stands for the same in every lane. Lanes never affect each other.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from qtldesk.engine.models.binary.kernel.arrays import WIDTH

_NUMBERS = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
# A number is stored as a sign, an exponent to which the bias is added, and these many bits of its mantissa.
_MANTISSA_BITS = 52
_BIAS = 1023
#: Adding this rounds a small number to a whole one, which is then found in the sum's lowest bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
# A product and a sum may be fused, but nothing is reordered, which would undo `_ROUNDER`. An instruction without
# flags would get those of `compiling.py`.
_IN_ORDER = ("contract",)

#: From LLVM's builder and the arguments, to the instructions' result.
_Instructions = Callable[..., Any]


class _LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        from numba.core.typeconv import Conversion

        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _NUMBERS)


@lower_cast(types.Number, _LanesType)  # type: ignore[untyped-decorator]
def _in_every_lane(context: Any, builder: Any, from_type: Any, to_type: Any, value: Any) -> Any:
    number = context.cast(builder, value, from_type, types.float64)
    first = builder.insert_element(_NUMBERS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _of_one(instructions: _Instructions, result: Any = _LANES) -> Any:
    return intrinsic(lambda typing, a: (result(_LANES), lambda _, builder, __, args: instructions(builder, *args)))


def _of_two(instructions: _Instructions) -> Any:
    signature = _LANES(_LANES, _LANES)
    return intrinsic(lambda typing, a, b: (signature, lambda _, builder, __, args: instructions(builder, *args)))


def _define(instruction: str, *operators: Any) -> None:
    function = _of_two(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_IN_ORDER))
    for one in operators:
        overload(one, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: function(a, b)) if _LANES in (a, b) else None
        )


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv, operator.itruediv)


def _bits(value: int) -> Any:
    return _BITS([value] * WIDTH)


def _numbers(value: float) -> Any:
    return _NUMBERS([value] * WIDTH)


def _plus(builder: Any, x: Any, value: float) -> Any:
    return builder.fadd(x, _numbers(value), flags=_IN_ORDER)


def _rounded(builder: Any, x: Any) -> Any:
    return _plus(builder, _plus(builder, x, _ROUNDER), -_ROUNDER)


def _power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.bitcast(_plus(builder, whole, _ROUNDER + _BIAS), _BITS)
    return builder.bitcast(builder.shl(biased, _bits(_MANTISSA_BITS)), _NUMBERS)


def _exponent(builder: Any, x: Any) -> Any:
    biased = builder.lshr(builder.bitcast(x, _BITS), _bits(_MANTISSA_BITS))
    in_rounder = builder.or_(biased, builder.bitcast(_numbers(_ROUNDER), _BITS))
    return _plus(builder, builder.bitcast(in_rounder, _NUMBERS), -_ROUNDER - _BIAS)


def _mantissa(builder: Any, x: Any) -> Any:
    fraction = builder.and_(builder.bitcast(x, _BITS), _bits(2**_MANTISSA_BITS - 1))
    return builder.bitcast(builder.or_(fraction, _bits(_BIAS << _MANTISSA_BITS)), _NUMBERS)


def _is_all_zero(builder: Any, x: Any) -> Any:
    flags = builder.bitcast(builder.fcmp_ordered("!=", x, _numbers(0.0)), ir.IntType(WIDTH))
    return builder.icmp_unsigned("==", flags, ir.IntType(WIDTH)(0))


#: A plain number in every lane, to start a sum with.
lanes = _of_one(lambda builder, x: x)
larger = _of_two(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _of_two(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
#: 1 in the lanes where a < b, and 0 in the others.
is_below = _of_two(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), _numbers(1.0), _numbers(0.0)))
is_all_zero = _of_one(_is_all_zero, types.boolean)
rounded = _of_one(_rounded)
#: Of a whole number from -1022 to 1023.
power_of_two = _of_one(_power_of_two)
#: A positive x is mantissa(x) * 2^exponent(x), with the mantissa from 1 to below 2.
exponent = _of_one(_exponent)
mantissa = _of_one(_mantissa)


def _as_lanes(typing: Any, array: Any) -> Any:
    result = types.Array(_LANES, array.ndim - 1, "C", aligned=False)

    def view(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old = context.make_array(array)(context, builder, arguments[0])
        new = context.make_array(result)(context, builder)
        axes = range(result.ndim)
        context.populate_array(
            new,
            data=builder.bitcast(old.data, _NUMBERS.as_pointer()),
            shape=[builder.extract_value(old.shape, axis) for axis in axes],
            strides=[builder.extract_value(old.strides, axis) for axis in axes],
            itemsize=8 * WIDTH,
            meminfo=None,
        )
        return new._getvalue()

    return (result(array), view) if array.layout == "C" and array.dtype == types.float64 else None


#: An array of numbers whose last axis is `WIDTH` long, seen as an array of `Lanes` without that axis.
as_lanes = intrinsic(_as_lanes)
