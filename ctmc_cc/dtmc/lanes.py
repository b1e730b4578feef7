"""Vector operations on lanes, one lane per staffing.

A vector is a fixed-size array field of a record, so its width is known when compiling. A set of
lanes is a 64-bit mask. LLVM lowers each operation to the vector instructions that the CPU has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

Mask = Any  # a uint64 inside kernels
_MASK = ir.IntType(64)


class _Operands:
    """Loads an intrinsic's arguments as vectors of the first one's width and number type."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any) -> None:
        self.context, self.builder, self.types, self.args = context, builder, signature.args, args
        (self.width,) = self.types[0].shape
        self.number = self.types[0].dtype
        self.vector = ir.VectorType(context.get_value_type(self.number), self.width)

    def _address(self, index: int) -> Any:
        kind = self.types[index]
        array = self.context.make_array(kind)(self.context, self.builder, self.args[index])
        vector = ir.VectorType(self.context.get_value_type(kind.dtype), self.width)
        return self.builder.bitcast(array.data, vector.as_pointer()), vector

    def load(self, index: int) -> Any:
        """A vector as it is (float32 widened if need be), or a number in every lane."""
        if isinstance(self.types[index], types.Array):
            address, vector = self._address(index)
            value = self.builder.load(address, align=4, typ=vector)
            return value if vector == self.vector else self.builder.fpext(value, self.vector)
        number = self.context.cast(self.builder, self.args[index], self.types[index], self.number)
        first = self.builder.insert_element(self.vector(None), number, ir.IntType(32)(0))
        lane_zero = ir.VectorType(ir.IntType(32), self.width)(None)
        return self.builder.shuffle_vector(first, first, lane_zero)

    def store(self, value: Any) -> None:
        self.builder.store(value, self._address(0)[0], align=4)

    def store_where(self, mask_index: int, value: Any) -> None:
        bits = self.builder.trunc(self.args[mask_index], ir.IntType(self.width))
        chosen = self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), self.width))
        self.store(self.builder.select(chosen, value, self.load(0)))


@intrinsic
def every(_: Any, vector: Any) -> Any:
    """The mask of all lanes of vectors like this one."""
    return types.uint64(vector), lambda *_: _MASK((1 << vector.shape[0]) - 1)


@intrinsic
def exceed(_: Any, vector: Any, bound: Any) -> Any:
    """The lanes in which `vector` is above `bound`, a number or a vector."""

    def generate(*call: Any) -> Any:
        on = _Operands(*call)
        above = on.builder.fcmp_ordered(">", on.load(0), on.load(1))
        return on.builder.zext(on.builder.bitcast(above, ir.IntType(on.width)), _MASK)

    return types.uint64(vector, bound), generate


@intrinsic
def add(_: Any, vector: Any, amount: Any, mask: Any) -> Any:
    """Add `amount`, a number or a vector, in the lanes of `mask`."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        on.store_where(2, on.builder.fadd(on.load(0), on.load(1)))

    return types.void(vector, amount, types.uint64), generate


@intrinsic
def add_scaled(_: Any, vector: Any, other: Any, scale: Any) -> Any:
    """Add `other` times `scale` in every lane."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        on.store(on.builder.fadd(on.load(0), on.builder.fmul(on.load(1), on.load(2))))

    return types.void(vector, other, scale), generate


@intrinsic
def fill(_: Any, vector: Any, value: Any) -> Any:
    """Set every lane to `value`, a number or a vector."""

    def generate(*call: Any) -> None:
        on = _Operands(*call)
        on.store(on.load(1))

    return types.void(vector, value), generate
