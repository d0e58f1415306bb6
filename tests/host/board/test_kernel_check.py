"""The known-answer test notices each kernel being wrong. The list is that of csrc/kernels.h."""

import io
from contextlib import redirect_stdout
from types import SimpleNamespace

import numpy as np
import pytest

from ecgcart.analysis import backends
from ecgcart.board import kernel_check
from ecgcart.mpy import binding, toolchain
from ecgcore import kernels

KERNELS = binding.read_header((toolchain.CHECKOUT / "csrc" / "kernels.h").read_text())


def wrong_with(monkeypatch, replaced, only=None):
    """CPython stands in for the board. To save time it may be asked about one kernel only."""
    board = {}

    def run(script):
        with redirect_stdout(io.StringIO()) as printed:
            exec(script, board)
        board["kernels"] = SimpleNamespace(**replaced)
        return printed.getvalue()

    calls = [call for call in kernel_check.calls() if only in (None, call.kernel)]
    assert calls, f"nothing in kernel_check.calls() makes {only} do anything"
    monkeypatch.setattr(kernel_check, "calls", lambda: calls)
    return kernel_check.wrong_kernels(run)


def idle(kernel):
    return lambda *arguments: None if kernel(*map(copied, arguments)) is None else 0


def one_off(kernel):
    """In its result, or else in the last element that it changes."""

    def broken(*arguments):
        before = list(map(copied, arguments))
        if (result := kernel(*arguments)) is not None:
            return result + 1
        now, was = next(pair for pair in zip(arguments, before, strict=True) if pair[0] != pair[1])
        now[np.flatnonzero(np.not_equal(now, was))[-1]] ^= 1
        return None

    return broken


def copied(argument):
    return argument if isinstance(argument, int) else argument[:]


@pytest.mark.parametrize("spoil", [idle, one_off])
@pytest.mark.parametrize("name", [kernel.name for kernel in KERNELS])
def test_a_broken_kernel_is_named(monkeypatch, name, spoil):
    assert wrong_with(monkeypatch, {name: spoil(getattr(kernels, name))}, only=name) == [name]


def test_the_python_kernels_pass(monkeypatch):
    assert wrong_with(monkeypatch, {it.name: getattr(kernels, it.name) for it in KERNELS}) == []


def test_the_c_kernels_pass(monkeypatch):
    c = backends.load("c")

    def twin(kernel):
        return lambda *arguments: getattr(c, kernel.name)(
            *(
                c.ffi.from_buffer(f"{element}[]", it) if element else it
                for element, it in zip(kernel.elements, arguments, strict=True)
            )
        )

    assert wrong_with(monkeypatch, {it.name: twin(it) for it in KERNELS}) == []
