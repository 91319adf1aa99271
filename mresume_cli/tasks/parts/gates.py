"""Two-input logic gates."""

from typing import Literal, TypeAlias

Gate: TypeAlias = Literal["xor", "and", "or"]


def truth_table(gate: Gate) -> list[int]:
    """The outputs for inputs 00, 01, 10 and 11."""
    return {"xor": [0, 1, 1, 0], "and": [0, 0, 0, 1], "or": [0, 1, 1, 1]}[gate]
