"""Vector operations on lanes, one lane per staffing.

A vector is a fixed-size array field of a record, so its width is known when compiling. A set of
lanes is a 64-bit mask. LLVM lowers each operation to the vector instructions that the CPU has.
Every other operand is a vector or a number, and is converted to the first one's number type.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

Mask = Any  # a uint64 inside kernels
_MASK = ir.IntType(64)


class _Operands:
    """Builds the instructions of one operation."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any) -> None:
        self.context, self.builder, self.types, self.args = context, builder, signature.args, args
        (self.width,) = self.types[0].shape
        self.number = self.types[0].dtype
        self.whole = isinstance(self.number, types.Integer)
        self.vector = ir.VectorType(context.get_value_type(self.number), self.width)

    def _address(self, index: int) -> tuple[Any, Any]:
        kind = self.types[index]
        array = self.context.make_array(kind)(self.context, self.builder, self.args[index])
        vector = ir.VectorType(self.context.get_value_type(kind.dtype), self.width)
        return self.builder.bitcast(array.data, vector.as_pointer()), vector

    def load(self, index: int) -> Any:
        kind, build = self.types[index], self.builder
        if not isinstance(kind, types.Array):
            number = self.context.cast(build, self.args[index], kind, self.number)
            first = build.insert_element(self.vector(None), number, ir.IntType(32)(0))
            return build.shuffle_vector(
                first, first, ir.VectorType(ir.IntType(32), self.width)(None)
            )
        address, vector = self._address(index)
        value = build.load(address, align=2, typ=vector)
        if vector == self.vector:
            return value
        widen = build.sitofp if isinstance(kind.dtype, types.Integer) else build.fpext
        return widen(value, self.vector)

    def masked(self, index: int, mask_index: int) -> Any:
        """An operand with zero outside the mask. Adding that is faster than a masked store."""
        bits = self.builder.trunc(self.args[mask_index], ir.IntType(self.width))
        chosen = self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), self.width))
        # Only minus zero leaves every float as it is, and lets LLVM make one masked add of this.
        zero = self.vector(None if self.whole else [-0.0] * self.width)
        return self.builder.select(chosen, self.load(index), zero)

    def above(self, left: Any, right: Any) -> Any:
        compare = self.builder.icmp_signed if self.whole else self.builder.fcmp_ordered
        return compare(">", left, right)

    def store(self, value: Any) -> None:
        self.builder.store(value, self._address(0)[0], align=2)

    def increase(self, value: Any) -> None:
        self.store((self.builder.add if self.whole else self.builder.fadd)(self.load(0), value))


@intrinsic
def every(_: Any, vector: Any) -> Any:
    """The mask of all lanes of vectors like this one."""
    return types.uint64(vector), lambda *_: _MASK((1 << vector.shape[0]) - 1)


@intrinsic
def exceed(_: Any, vector: Any, bound: Any) -> Any:
    """The lanes in which `vector` is above `bound`."""

    def generate(*call: Any) -> Any:
        on = _Operands(*call)
        above = on.above(on.load(0), on.load(1))
        return on.builder.zext(on.builder.bitcast(above, ir.IntType(on.width)), _MASK)

    return types.uint64(vector, bound), generate


@intrinsic
def add(_: Any, vector: Any, amount: Any, mask: Any) -> Any:
    """Add `amount` in the lanes of `mask`."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        on.increase(on.masked(1, 2))

    return types.void(vector, amount, types.uint64), generate


@intrinsic
def add_scaled(_: Any, vector: Any, other: Any, scale: Any) -> Any:
    """Add `other` times `scale` to every lane of a vector of floats."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        on.increase(on.builder.fmul(on.load(1), on.load(2)))

    return types.void(vector, other, scale), generate


@intrinsic
def add_surplus(_: Any, vector: Any, high: Any, low: Any, scale: Any) -> Any:
    """Add `high - low` times `scale` to a vector of floats, where `high` is the greater."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        high, low, build = on.load(1), on.load(2), on.builder
        surplus = build.fsub(build.select(on.above(high, low), high, low), low)
        on.increase(build.fmul(surplus, on.load(3)))

    return types.void(vector, high, low, scale), generate


@intrinsic
def fill(_: Any, vector: Any, value: Any) -> Any:
    """Set every lane to `value`."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        on.store(on.load(1))

    return types.void(vector, value), generate
