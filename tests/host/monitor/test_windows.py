"""With stand-ins for msvcrt and kernel32, which behave as Microsoft documents them."""

from types import SimpleNamespace

import pytest

from ecgcart.monitor import windows

PAGE_DOWN, INSERT, KEYPAD_PAGE_DOWN = b"\xe0Q", b"\xe0R", b"\x00Q"
CTRL_PAGE_UP = b"\xe0\x86"


@pytest.mark.parametrize("at_once", [1, 100])
def test_special_keys_are_no_letters_however_their_codes_arrive(at_once):
    waiting = []
    keys = windows.Keys(SimpleNamespace(kbhit=lambda: bool(waiting), getch=lambda: waiting.pop(0)))
    codes = PAGE_DOWN + b"n" + INSERT + KEYPAD_PAGE_DOWN + b"\x00\x00" + CTRL_PAGE_UP + b"Q"
    typed = ""
    for at in range(0, len(codes), at_once):
        waiting += [bytes([code]) for code in codes[at : at + at_once]]
        typed += keys()
    assert typed == "nQ"


def test_closing_the_console_stops_the_test_and_holds_windows_off(monkeypatch):
    done, handlers = [], []

    def install(handler, adding):
        (handlers.append if adding else handlers.remove)(handler)

    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=install)
    monkeypatch.setattr(windows, "time", SimpleNamespace(sleep=lambda _: done.append("waited")))
    with windows.on_close(lambda: done.append("stopped"), kernel32):
        assert not handlers[0](0) and done == []  # Ctrl-C is left to its signal
    assert handlers == []
    with windows.on_close(lambda: done.append("stopped"), kernel32):
        assert handlers[0](2)
    assert done == ["stopped", "waited"]
