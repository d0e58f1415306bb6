"""Reads the kernels' prototypes from csrc/kernels.h, and writes their MicroPython binding."""

import re
from dataclasses import dataclass

from .toolchain import TargetError

COMMENT_OR_DIRECTIVE = re.compile(r"/\*.*?\*/|//[^\n]*|^[ \t]*#(?:\\\n|[^\n])*", re.S | re.M)
PROTOTYPE = re.compile(r"([\w *]+?)\s*\b(\w+)\s*\(([^()]*)\)\s*;")
PARAMETER = re.compile(
    r"(?:const )?(int32_t|uint16_t|uint8_t) ?\* ?(?:\w*restrict\w* )?\w+|int32_t \w+", re.I
)


@dataclass(frozen=True)
class Kernel:
    name: str
    returns: bool
    elements: tuple[str | None, ...]  # by parameter: what it points to, or None for an integer


def read_header(header: str) -> list[Kernel]:
    text = " ".join(COMMENT_OR_DIRECTIVE.sub(" ", header).split())
    return [_kernel(*match.groups()) for match in PROTOTYPE.finditer(text)]


def _kernel(result: str, name: str, parameters: str) -> Kernel:
    if result.strip() not in ("int32_t", "void"):
        raise TargetError(f"kernel {name} must return int32_t or void")
    elements = []
    for parameter in map(str.strip, parameters.split(",")):
        match = PARAMETER.fullmatch(parameter)
        if not match:
            raise TargetError(
                f"kernel {name}: `{parameter}` is not an int32_t or a pointer to a known type"
            )
        elements.append(match[1])
    return Kernel(name, result.strip() == "int32_t", tuple(elements))


def write_binding(kernels: list[Kernel]) -> str:
    """C source, in the terms of csrc/natmod/binding.h. MODULE_H names the kind of module."""
    exports = "".join(f"    EXPORT(MP_QSTR_{kernel.name}, {kernel.name});\n" for kernel in kernels)
    return (
        "#include MODULE_H\n\n"
        + "".join(map(_wrapper, kernels))
        + f"void export_kernels(void) {{\n{exports}}}\n"
    )


def _wrapper(kernel: Kernel) -> str:
    arguments = ", ".join(
        f"given[{index}].{'pointer' if element else 'integer'}"
        for index, element in enumerate(kernel.elements)
    )
    pointers = sum(1 << index for index, element in enumerate(kernel.elements) if element)
    macro = "BIND_INT" if kernel.returns else "BIND_VOID"
    return f"{macro}({kernel.name}, {len(kernel.elements)}, {pointers}, {arguments});\n"
