from ecgcart.mpy.merging import join, link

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
