"""The C kernels as a native .mpy, which takes the place of `ecgcore.kernels`."""

import hashlib
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from . import binding, toolchain
from .bytecode import compile_source
from .toolchain import call

CPU_FLAGS = {
    "armv6m": "-mthumb -mcpu=cortex-m0",
    "armv7m": "-mthumb -mcpu=cortex-m3",
    "armv7emsp": "-mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard -mgeneral-regs-only",
    "x64": "-fno-stack-protector -U_FORTIFY_SOURCE",
}
FLAGS = (
    "-std=c99 -O2 -Wall -Wextra -Werror -fpic -fno-common -fno-tree-loop-distribute-patterns "
    "-DNDEBUG -DNO_QSTR -DMICROPY_ENABLE_DYNRUNTIME -DMP_CONFIGFILE=<config.h> "
    "-DMICROPY_FLOAT_IMPL=MICROPY_FLOAT_IMPL_NONE -DMODULE_H=<natmod/module.h>"
)
SMALL_FLAGS = ("-Os", "-DECGCART_SMALL")


def native_kernels(
    arch: str, csrc: Path = toolchain.CHECKOUT / "csrc", *, small: bool = False
) -> bytes:
    """Builds once for each state of the sources. A `small` build gives up some speed."""
    toolchain.require(toolchain.native_missing(arch))
    cache = toolchain.home() / "natmod"
    cache.mkdir(exist_ok=True)
    module = cache / f"{arch}{'-small' * small}-{_fingerprint(arch, csrc)}.mpy"
    if not module.exists():
        with TemporaryDirectory(dir=cache) as scratch:
            _build(arch, csrc, Path(scratch), SMALL_FLAGS * small).replace(module)
    return module.read_bytes()


def bound_kernels(csrc: Path, folder: Path, more: Iterable[binding.Kernel] = ()) -> list[Path]:
    """The kernels' C files, and their binding, which is written to `folder`."""
    kernels = [*binding.read_header((csrc / "kernels.h").read_text(encoding="utf-8")), *more]
    (folder / "binding.c").write_text(binding.write_binding(kernels), encoding="utf-8")
    return [folder / "binding.c", csrc / "natmod" / "arguments.c", *sorted(csrc.glob("*.c"))]


def _fingerprint(arch: str, csrc: Path) -> str:
    version = call(toolchain.compiler(arch), "--version", folder=csrc)
    digest = hashlib.sha256(f"{version}{toolchain.micropython_source().resolve()}".encode())
    recipe = [Path(__file__), Path(binding.__file__), csrc / "natmod" / "module.py"]
    for path in (*recipe, *sorted(csrc.rglob("*.[ch]"))):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _build(arch: str, csrc: Path, folder: Path, flags: tuple[str, ...]) -> Path:
    micropython = toolchain.micropython_source()
    sources = [*bound_kernels(csrc, folder), csrc / "natmod" / "module.c"]
    config, native, python, merged = (
        folder / name for name in ("config.h", "native.mpy", "python.mpy", "kernels.mpy")
    )
    gcc = (toolchain.compiler(arch), *CPU_FLAGS[arch].split())
    link = (sys.executable, micropython / "tools" / "mpy_ld.py", "--arch", arch)

    call(*link, "--preprocess", "-o", config, *sources, folder=folder)
    includes = (f"-I{folder}", f"-I{csrc}", f"-isystem{micropython}")
    # Taking libgcc's helpers in here is far quicker than having mpy_ld search for them.
    partial_link = ("-nostdlib", "-r", "-o", "kernels.o", *map(str, sources), "-lgcc")
    call(*gcc, *FLAGS.split(), *flags, *includes, *partial_link, folder=folder)
    call(*link, "--qstrs", config, "-o", native, "kernels.o", folder=folder)

    text = (csrc / "natmod" / "module.py").read_text(encoding="utf-8")
    python.write_bytes(compile_source(text, "ecgcore/kernels.py", None))
    merge = (sys.executable, micropython / "tools" / "mpy-tool.py", "--merge")
    call(*merge, "-o", merged, native, python, folder=folder)
    return merged
