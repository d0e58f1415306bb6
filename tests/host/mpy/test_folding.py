from textwrap import dedent

from ecgcart.mpy.bytecode import without_typing
from ecgcart.mpy.folding import Folder

LIBRARY = {
    "ecgcore/layout.py": "LANES = const(8)\nLOW = const(-(1 << 4))\nNAMES = ('I',)"
    "\nspare = const(1)",
    "ecgcore/params/beats.py": "from ..layout import LANES\nTWICE = const(LANES * 2)"
    "\nSET = (1, TWICE)",
}


def fold(source, path="ecgcore/stage.py"):
    return Folder({**LIBRARY, path: dedent(source)}).fold(path).split("\n")


def test_constants_are_written_out_and_lines_keep_their_place():
    source = """\
        from .layout import (
            LANES,
            LOW,
        )
        from .params import beats as p
        x = "µV" * LANES, LOW ** 2, p.TWICE, p.SET"""
    assert fold(source) == [
        "pass",
        "",
        "",
        "",
        "pass",
        'x = "µV" * (8), (-16) ** 2, (16), ((1, 16))',
    ]


def test_what_is_not_folded_is_still_imported():
    source = """\
        from .layout import LANES, LOW, NAMES, spare
        from .params import beats as p
        x = NAMES, f"{LOW}", LANES, spare, p.other, p.TWICE"""
    assert fold(source) == [
        "from .layout import LOW, NAMES, spare",
        "from .params import beats as p",
        'x = NAMES, f"{LOW}", (8), spare, p.other, (16)',
    ]


def test_a_name_that_is_also_a_variable_is_left_alone():
    source = "from .params import beats as p\nx = p.TWICE\ndef f(p): return p.TWICE"
    assert fold(source) == source.split("\n")


def test_a_package_keeps_what_it_exports():
    assert fold("from .layout import LANES", "ecgcore/__init__.py") == ["from .layout import LANES"]


def test_stand_ins_go_unless_they_are_read():
    source = """\
        from .port import Buffer, const, micropython, other, ptr32
        _N = const(1)
        @micropython.viper
        def f(a: ptr32) -> Buffer: return other"""
    assert fold(source)[0] == "from .port import other"


def test_a_class_that_only_annotations_name_is_not_imported():
    source = "from .a import Hint, Made, Other\ndef f(a: list[Hint]) -> Made: return Made()"
    assert fold(source)[0] == "from .a import Made, Other"


def test_typing_goes_and_its_else_stays():
    source = "if TYPE_CHECKING:\n    import typing\nelse:\n    x = 1\ndef f() -> None:\n    pass"
    assert without_typing(source) == "if False: pass\n\nelse:\n    x = 1\ndef f():\n    pass"
