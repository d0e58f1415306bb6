import ast

from ecgcart.mpy.renaming import names_in, shorten

PROGRAM = {
    "one.py": """
class Base:
    def inherited(self): return 1

class Counter:
    def __init__(self, first):
        self.tally = first
        self.named = 7
    def index(self, step): return self.tally + step
""",
    "two.py": """
class Child(Base):
    def own(self, amount): return self.inherited() + Counter(first=amount).index(2)

def answer(given): return Child().own(given) + [5, 6].index(6) + getattr(Counter(0), "named")
""",
}


def test_a_shortened_program_does_the_same_with_fewer_names():
    short = shorten(PROGRAM, kept={"answer"})
    scopes = [{}, {}]
    exec(short["one.py"], scopes[0])
    scopes[1] |= scopes[0]
    exec(short["two.py"], scopes[1])
    assert scopes[1]["answer"](10) == 21
    before, after = (names_in(ast.parse("".join(it.values()))) for it in (PROGRAM, short))
    assert not after & {"tally", "step", "own", "amount", "Child"}
    assert len(after) < len(before)


def test_a_swap_stays_in_the_form_that_allocates_nothing():
    assert shorten({"it.py": "a, b = b, a"}, ()) == {"it.py": "a, b = b, a\n"}
