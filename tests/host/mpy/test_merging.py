from ecgcart.mpy.merging import join, link, stand_ins

PROGRAM = {
    "it/low.py": "_STEP = 1\ndef more(value): return value + _STEP",
    "it/high.py": "from .low import more as up\n_STEP = 10\ndef more(it): return up(it) + _STEP",
    "it/root.py": "from .high import more\nanswer = more(100)",
    "it/later.py": "from .high import more\nanswer = more(200)",
}


def test_joined_modules_keep_their_own_names_apart():
    linked = link(PROGRAM, "it/root.py")
    joined, scope = join(linked.sources, linked.members), {}
    exec(joined["it/root.py"], scope)
    assert scope["answer"] == 111
    assert joined.keys() == {"it/root.py", "it/later.py"}
    assert joined["it/later.py"] == "from it.root import more_1\nanswer = more_1(200)\n"
    assert scope["more_1"](200) == 211


def test_a_module_that_is_taken_in_leaves_a_stand_in_with_its_constants():
    program = PROGRAM | {"it/high.py": "MOST = const(7)\n" + PROGRAM["it/high.py"]}
    linked = link(program, "it/root.py")
    assert "_MOST = const(7)" in join(linked.sources, linked.members)["it/root.py"]
    assert stand_ins(program, linked)["it/high.py"].splitlines() == [
        "MOST = const(7)",
        "from it.root import more_1",
        "more = more_1",
    ]


def test_a_module_that_a_function_imports_is_found_in_the_root():
    late = {"it/root.py": "def more():\n    from . import low\n    return low.more(1)"}
    linked = link(PROGRAM | late, "it/root.py", also=["it/high.py"])
    assert linked.members == ["it/low.py", "it/high.py", "it/root.py"]
    assert "from . import root as low" in linked.sources["it/root.py"]
