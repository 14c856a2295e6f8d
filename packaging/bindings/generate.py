"""Remakes the Fortran, Julia and Python declarations from include/nilas.h."""

import to_fortran
import to_julia
import to_python
from header import ROOT, Header

BY_HAND = "! From here on the file is written by hand.\n"


def main() -> None:
    header = Header()
    fortran = ROOT / "include/nilas.f90"
    by_hand = BY_HAND + fortran.read_text().split(BY_HAND)[1].rstrip()
    for path, lines in [
        (fortran, [*to_fortran.module(header), "", by_hand]),
        (ROOT / "ffi-examples/julia/src/api.jl", to_julia.module(header)),
        (ROOT / "ffi-examples/python/nilas.py", to_python.module(header)),
    ]:
        path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
