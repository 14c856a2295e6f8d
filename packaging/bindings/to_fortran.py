"""The Fortran 2008 module nilas_c: the header's constants, types and functions as they are."""

import textwrap

from header import NOTICE, Argument, Declaration, Header, Role, Variable, wrapped

# Each C type's Fortran type and zero.
TYPES = {
    "char": ("character(kind=c_char)", "c_null_char"),
    "uint8_t": ("integer(c_int8_t)", "0"),
    "int32_t": ("integer(c_int32_t)", "0"),
    "int64_t": ("integer(c_int64_t)", "0"),
    "double": ("real(c_double)", "0"),
}


def typed(variable: Variable) -> tuple[str, str]:
    return TYPES.get(variable.type, (f"type({variable.type})", f"{variable.type}()"))


def struct(declaration: Declaration) -> list[str]:
    lines = [*wrapped(declaration.doc, "  !> "), f"  type, bind(c) :: {declaration.name}"]
    for field in declaration.variables:
        kind, zero = ("type(c_ptr)", "c_null_ptr") if field.stars else typed(field)
        shape = f"({field.count})" if field.count else ""
        lines += [*wrapped(field.doc, "    !> "), f"    {kind} :: {field.name}{shape} = {zero}"]
    return [*lines, "  end type", ""]


def dummy(header: Header, argument: Argument) -> str:
    variable = argument.variable
    if argument.role in (Role.HANDLE, Role.OPTIONAL_STRUCT) or variable.type == "void":
        return f"type(c_ptr), value :: {variable.name}"
    kind = "type(c_ptr)" if variable.type in header.handles else typed(variable)[0]
    if not variable.stars:
        return f"{kind}, value :: {variable.name}"
    # A failed call leaves its outputs alone, so none is intent(out).
    intent = "in" if variable.is_const else "inout"
    shape = "(*)" if argument.role is Role.ARRAY else ""
    return f"{kind}, intent({intent}) :: {variable.name}{shape}"


def interface(header: Header, function: Declaration) -> list[str]:
    names = ", ".join(variable.name for variable in function.variables)
    opening = f"    integer(c_int32_t) function {function.name}({names}) bind(c)"
    return [
        *wrapped(function.doc, "    !> "),
        " &\n".join(textwrap.wrap(opening, 94, subsequent_indent=" " * 8)),
        "      import",
        *(f"      {dummy(header, argument)}" for argument in header.arguments(function)),
        "    end function",
        "",
    ]


def module(header: Header) -> list[str]:
    lines = [
        f"! {NOTICE}",
        "!",
        "! The C interface, whose rules head nilas.h. Handles are type(c_ptr), and arrays may have",
        "! any rank. Pass c_loc(x) or c_null_ptr for a workspace, or a struct that may be null.",
        "module nilas_c",
        "  use, intrinsic :: iso_c_binding",
        "  implicit none",
        "",
    ]
    for constant in header.constants:
        lines += wrapped(constant.doc, "  !> ")
        lines.append(f"  integer(c_int32_t), parameter :: {constant.name} = {constant.value}")
    lines.append("")
    for declaration in header.structs.values():
        lines += struct(declaration)
    lines.append("  interface")
    for function in header.functions.values():
        lines += interface(header, function)
    return [*lines[:-1], "  end interface", "end module nilas_c"]
