"""One file for a blank Pico: MicroPython, the frozen firmware and the C kernels.

`make toolchain` has compiled the port. Only the frozen modules and the kernels are compiled here,
and then everything is linked by the port's own command.
"""

import hashlib
import json
import shlex
import struct
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from . import binding, building, toolchain
from .bytecode import cross_compiler, without_typing
from .natmod import bound_kernels
from .toolchain import TargetError, call, write_files

CSRC = toolchain.CHECKOUT / "csrc"
FROZEN = "frozen_content.c"
KERNEL_FLAGS = ("-O2", "-DMODULE_H=<builtin/module.h>", f"-I{CSRC}")
MANIFEST = """
freeze("$(PORT_DIR)/modules", "rp2.py")
include("$(MPY_DIR)/extmod/asyncio")
freeze({folder!r}, opt=3)
"""

FLASH_ADDRESS = 0x10000000
MOST_BYTES = 640 * 1024  # the file system has the rest of the flash
PAYLOAD_BYTES = 256
# Two magic numbers, flags, address, size, this block's number, the count, family; data; magic.
BLOCK = struct.Struct("<8I476sI")
MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
HAS_FAMILY = 0x2000
RP2040 = 0xE48BFF56


def build(folder: Path | None = None) -> bytes:
    """The UF2. Its firmware.elf stays in `folder`, if one is given."""
    toolchain.require(toolchain.pico_missing() or toolchain.native_missing("armv6m"))
    with TemporaryDirectory(prefix="ecgcart-") as scratch:
        folder = folder or Path(scratch)
        _freeze(folder)
        _link(folder, _compile(folder))
        call("arm-none-eabi-objcopy", "-Obinary", "firmware.elf", "firmware.bin", folder=folder)
        return pack((folder / "firmware.bin").read_bytes())


def pack(image: bytes) -> bytes:
    if len(image) > MOST_BYTES:
        raise TargetError(f"the image has {len(image):,} bytes, and {MOST_BYTES:,} fit")
    starts = range(0, len(image), PAYLOAD_BYTES)
    return b"".join(
        BLOCK.pack(
            *MAGIC[:2],
            HAS_FAMILY,
            FLASH_ADDRESS + start,
            PAYLOAD_BYTES,
            number,
            len(starts),
            RP2040,
            image[start : start + PAYLOAD_BYTES],
            MAGIC[2],
        )
        for number, start in enumerate(starts)
    )


def unpack(file: bytes, flash: bytes = b"") -> bytes:
    """A Pico's flash after the file was dragged onto it."""
    image = bytearray(flash)
    for *magic, _, address, size, _, _, family, data, end in BLOCK.iter_unpack(file):
        if (*magic, end, family) != (*MAGIC, RP2040):
            raise TargetError("this is no UF2 for an RP2040")
        start = address - FLASH_ADDRESS
        image += b"\xff" * (start - len(image))
        image[start : start + size] = data[:size]
    return bytes(image)


def _modules() -> dict[str, str]:
    port = toolchain.pico_home() / "micropython" / "ports" / "rp2"
    firmware = building._folded_firmware()
    modules = {path: firmware[path] for path in firmware if not path.startswith(building.KERNELS)}
    modules["ecgcore/kernels.py"] = (
        _text(CSRC / "natmod" / "module.py") + "from _ecgkernels import *"
    )
    twins = ", ".join(twin.name for twin in _link_twins())
    modules["ecgboard/octets.py"] += f"from _ecgkernels import {twins}"
    modules["_ecgcart_boot.py"] = _text(toolchain.ONBOARD / "uf2_boot.py")
    everything = [*modules.values(), *map(_text, sorted(CSRC.rglob("*.[ch]")))]
    stamp = hashlib.sha256("".join(everything).encode()).hexdigest()[:16].encode()
    main = building.main_script().read_bytes()
    settling = f"__import__('_ecgcart_boot').settle_in({stamp!r}, {main!r})"
    return modules | {"_boot.py": f"{_text(port / 'modules' / '_boot.py')}\n{settling}\n"}


def _link_twins() -> list[binding.Kernel]:
    return binding.read_header(_text(CSRC / "builtin" / "octets.h"))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _freeze(folder: Path) -> None:
    home = toolchain.pico_home()
    source = home / "micropython"
    texts = {path: without_typing(text).encode() for path, text in _modules().items()}
    write_files(folder / "modules", texts)
    names = "genhdr/qstrdefs.preprocessed.h"  # those that the interpreter has already
    manifest = MANIFEST.format(folder=str(folder / "modules"))
    write_files(
        folder, {"manifest.py": manifest.encode(), names: (home / "objects" / names).read_bytes()}
    )
    call(
        *("env", f"MICROPY_MPYCROSS={cross_compiler()}"),
        *(sys.executable, source / "tools" / "makemanifest.py"),
        *("-o", folder / FROZEN, "-b", folder, "-f-march=armv6m"),
        *("-v", f"MPY_DIR={source}", "-v", f"MPY_LIB_DIR={source / 'lib' / 'micropython-lib'}"),
        *("-v", f"PORT_DIR={source / 'ports' / 'rp2'}"),
        folder / "manifest.py",
        folder=folder,
    )
    # mpy-tool aligns Thumb code to two bytes. For a Cortex-M0+, viper puts large constants among
    # the instructions and counts on four, so half of all functions would read the wrong ones.
    aligned = _text(folder / FROZEN).replace("aligned (2)", "aligned (4)")
    (folder / FROZEN).write_text(aligned, encoding="utf-8")


def _compile(folder: Path) -> list[Path]:
    """With the flags that the port gives its own frozen modules."""
    commands = json.loads(_text(toolchain.pico_home() / "objects" / "compile_commands.json"))
    words = shlex.split(next(it["command"] for it in commands if it["file"].endswith(FROZEN)))
    gcc = [word for word in words[: words.index("-o")] if word != "-g"]
    kernels = [*bound_kernels(CSRC, folder, _link_twins()), *sorted(CSRC.glob("builtin/*.c"))]
    call(*gcc, "-c", FROZEN, folder=folder)
    call(*gcc, *KERNEL_FLAGS, "-c", *kernels, folder=folder)
    return sorted(folder.glob("*.o"))


def _link(folder: Path, own: list[Path]) -> None:
    objects = toolchain.pico_home() / "objects"
    words = shlex.split(_text(objects / "CMakeFiles" / "firmware.dir" / "link.txt"))
    words[words.index("-o") + 1] = str(folder / "firmware.elf")
    kept = [word for word in words if FROZEN not in word and not word.startswith("-Wl,-Map")]
    call(*kept, "-Wl,--wrap=mp_module_get_builtin", *own, folder=objects)
