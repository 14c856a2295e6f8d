"""Loads the library, named by NILAS_LIBRARY or found by the system, and calls into it."""

import ctypes as ct
import os

import numpy as np
from numpy.typing import NDArray

LIBRARY = ct.CDLL(os.environ.get("NILAS_LIBRARY", "libnilas.so.1"))


class Handle(ct.c_void_p):
    """An opaque pointer; null until a call sets it up."""


class Error(ct.Structure):
    _fields_ = (("status", ct.c_int64), ("index", ct.c_int64), ("message", ct.c_char * 240))


class NilasError(Exception):
    """A call that failed, and so changed nothing."""

    def __init__(self, error: Error) -> None:
        super().__init__(error.message.decode())
        self.status: int = error.status
        self.index: int = error.index


def address(
    array: NDArray[np.generic], element: type[np.generic], *, is_written: bool = False
) -> ct.c_void_p:
    """The array's own memory, which is never copied."""
    if array.dtype != element or not array.flags.c_contiguous:
        raise TypeError(f"needs a C-contiguous array of {element.__name__}")
    if is_written and not array.flags.writeable:
        raise TypeError("needs a writeable array")
    return array.ctypes.data_as(ct.c_void_p)


def check_fastest(name: str, array: NDArray[np.generic], extent: int) -> None:
    """Refuses a transposed array: unless it is flat, its last axes must hold `extent` values."""
    if array.ndim > 1 and array.size and extent not in np.cumprod(array.shape[::-1]):
        raise ValueError(f"{name} has shape {array.shape}: its last axes must hold {extent} values")


def call(name: str, *arguments: object) -> None:
    error = Error()
    if getattr(LIBRARY, name)(*arguments, ct.byref(error)) != 0:
        raise NilasError(error)
