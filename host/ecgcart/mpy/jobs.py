"""Runs a script on a MicroPython, beside the firmware, with a data channel each way."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread, Timer
from typing import IO

from . import emulator, toolchain
from .building import library
from .embedding import module_library
from .toolchain import TargetError, write_files

# Objects are twice the size on a 64-bit build, whose heap says nothing about a board's anyway.
HOST_HEAP_FACTOR = 8
HOST_MICROPYTHON = "import micropython_unix; raise SystemExit(micropython_unix.main())"


@dataclass(frozen=True)
class Output:
    data: bytes  # from hostio.write
    console: str  # from print


@dataclass(frozen=True)
class Job:
    """A running script. `input` feeds its hostio.readinto, and `output` has its hostio.write."""

    target: str
    input: IO[bytes]
    output: IO[bytes]
    process: "subprocess.Popen[bytes]"
    folder: Path

    def wait(self) -> str:
        """Ends the input, lets the script finish, and returns what it printed."""
        _close(self.input)
        self.output.read()
        status = self.process.wait()
        console = self._read("console").replace("\r\n", "\n")
        if status:
            cause = (console + self._read("errors")).strip() or f"exit status {status}"
            raise TargetError(f"the script failed on {self.target}:\n{cause}")
        return console

    def _read(self, name: str) -> str:
        lines = (self.folder / name).read_bytes().decode(errors="replace").splitlines(True)
        return "".join(line for line in lines if emulator.HARMLESS_WARNING not in line)


@contextmanager
def start(
    script: str,
    target: str,
    backend: str | None = None,
    *,
    modules: Iterable[Path] = (),
    heap_kb: int = emulator.PICO_HEAP_KB,
    arch: str | None = None,
    counting: bool = True,
    embedded: bool = False,
    packed: bool = False,
) -> Iterator[Job]:
    """Starts `script`, which can import the firmware, `modules` and `hostio`.

    Leaving the block stops it. On the emulator, `arch` chooses the build for another Cortex-M,
    and without `counting` it runs twice as fast, but `hostio.instructions` means nothing.
    With `embedded`, it has only the build of `ecgembed` alone. With `packed`, it has the firmware
    as a board gets it, and not module by module.
    """
    toolchain.require(toolchain.missing(target, backend))
    backend = backend or toolchain.BACKENDS[target][0]
    arch = arch or toolchain.ARCHS[target]
    firmware = partial(library, backend, arch, packed=packed, script=script)
    with TemporaryDirectory(prefix="ecgcart-") as scratch:
        folder = Path(scratch)
        (folder / "script.py").write_text(script, encoding="utf-8")
        if target == "cortex-m":
            built = module_library(backend, arch) if embedded else firmware(modules)
            files = {f"lib/{name}": code for name, code in built.items()}
            command = emulator.prepare(folder, files, heap_kb, arch)
            command += ["-serial", "file:console", *(emulator.COUNT_INSTRUCTIONS * counting)]
        else:
            write_files(folder, firmware([*modules, toolchain.ONBOARD / "hostio.py"]))
            heap = f"heapsize={heap_kb * HOST_HEAP_FACTOR}K"
            command = [sys.executable, "-c", HOST_MICROPYTHON, "-X", heap, "script.py"]
        with _launch(target, command, folder) as job:
            yield job


def run(
    script: str,
    target: str,
    backend: str | None = None,
    *,
    data: bytes | Iterable[bytes] = b"",
    modules: Iterable[Path] = (),
    heap_kb: int = emulator.PICO_HEAP_KB,
    arch: str | None = None,
    counting: bool = True,
    embedded: bool = False,
    packed: bool = False,
    timeout_s: float | None = None,
) -> Output:
    """Runs `script` to its end, as `start` does, with `data` for its input."""
    chunks = [data] if isinstance(data, bytes) else data
    with start(
        script,
        target,
        backend,
        modules=modules,
        heap_kb=heap_kb,
        arch=arch,
        counting=counting,
        embedded=embedded,
        packed=packed,
    ) as job:
        received: list[bytes] = []
        reader = Thread(target=lambda: received.append(job.output.read()))
        reader.start()
        try:
            with _deadline(job, timeout_s):
                with suppress(BrokenPipeError):  # a script need not read everything
                    job.input.writelines(chunks)
                _close(job.input)
                job.process.wait()
        finally:
            job.process.kill()
            reader.join()
        return Output(received[0], job.wait())


@contextmanager
def _deadline(job: Job, timeout_s: float | None) -> Iterator[None]:
    if timeout_s is None:
        yield
        return
    timer = Timer(timeout_s, job.process.kill)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
    if job.process.returncode == -signal.SIGKILL:
        raise TargetError(f"the script did not end within {timeout_s:g} s on {job.target}")


@contextmanager
def _launch(target: str, command: list[str], folder: Path) -> Iterator[Job]:
    """The script opens the files `input` and `output`, which stand for two inherited pipes."""
    with ExitStack() as ours:
        with ExitStack() as theirs:
            their_input, our_input = os.pipe()
            our_output, their_output = os.pipe()
            pipes = os.fdopen(our_input, "wb"), os.fdopen(our_output, "rb")
            for pipe in pipes:
                ours.callback(_close, pipe)
            for name, descriptor in (("input", their_input), ("output", their_output)):
                theirs.callback(os.close, descriptor)
                (folder / name).symlink_to(f"/dev/fd/{descriptor}")
            process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=theirs.enter_context((folder / "console").open("wb")),
                stderr=theirs.enter_context((folder / "errors").open("wb")),
                pass_fds=(their_input, their_output),
                start_new_session=True,  # so that Ctrl-C reaches only us
            )
        try:
            yield Job(target, *pipes, process, folder)
        finally:
            process.kill()
            process.wait()


def _close(pipe: IO[bytes]) -> None:
    with suppress(BrokenPipeError):
        pipe.close()
