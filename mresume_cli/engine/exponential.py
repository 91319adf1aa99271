"""The exponential of an array, the same to the last bit with AVX2 and with AVX-512."""

import math

import numpy as np


def exp(x: np.ndarray) -> np.ndarray:
    """e^x by `math.exp`. `np.exp` rounds otherwise with AVX-512, which would reach the weights."""
    return np.fromiter(map(math.exp, np.ravel(x)), float, np.size(x)).reshape(np.shape(x))
