"""How many neurons are simulated side by side, given the processor that Numba compiles for."""

import os

from llvmlite import binding as llvm
from numba.core.registry import cpu_target

from mresume_cli.errors import InputError

_ADDITION = """
define void @probe(<8 x double>* %at) {
  %a = load <8 x double>, <8 x double>* %at
  %b = fadd <8 x double> %a, %a
  store <8 x double> %b, <8 x double>* %at
  ret void
}
"""

llvm.initialize_native_asmparser()  # for the empty inline assembly in `lanes.bits`
TRIPLE, CPU, FEATURES = cpu_target.target_context.codegen().magic_tuple()


def _vector() -> int:
    """The number of doubles in a vector register.

    LLVM is asked which registers it would use, as a processor's name implies features that
    `FEATURES` does not list.
    """
    machine = llvm.Target.from_triple(TRIPLE).create_target_machine(CPU, FEATURES)
    assembly = machine.emit_assembly(llvm.parse_assembly(_ADDITION))
    if "zmm" in assembly:  # AVX-512
        return 8
    return 4 if "ymm" in assembly else 2


def _wide() -> int:
    """The number of neurons in a wide block.

    Their three variables and their input should stay in registers, with a few to spare.
    """
    if forced := os.environ.get("MRESUME_BLOCK_WIDTH"):
        if forced not in map(str, range(VECTOR, 33, VECTOR)):
            raise InputError(f"MRESUME_BLOCK_WIDTH must be a multiple of {VECTOR}, up to 32")
        return int(forced)
    if TRIPLE.startswith(("aarch64", "arm64")):
        return 6 * VECTOR  # NEON has 32 registers
    return 4 * VECTOR if VECTOR == 8 else 3 * VECTOR  # AVX-512 has 32, AVX2 and SSE2 have 16


VECTOR = _vector()  # doubles in one register
NARROW = 8  # one cache line. It is the same everywhere, and so is the order of every sum.
WIDE = _wide()
