import ast

import mutants
from ecgcart.verify import builtin, meter
from mutations import mutants as all_mutants
from reach import decisions


def test_each_mutant_changes_one_thing():
    text = "def f(a: Literal[1]):\n    a += -min(a, 2)  # µV\n    return a < 3 and True\n"
    changed = [it.apply(text).splitlines()[1:] for it in all_mutants({"f.py": text})]
    assert [ast.unparse(ast.parse(one.strip())) for one, _ in changed[:4]] == [
        "a -= -min(a, 2)",
        "a += min(a, 2)",
        "a += -max(a, 2)",
        "a += -min(a, 3)",
    ]
    assert [ast.unparse(ast.parse(two.strip())) for _, two in changed[4:]] == [
        "return a < 3 or True",
        "return a <= 3 and True",
        "return a >= 3 and True",
        "return a < 4 and True",
        "return a < 3 and False",
    ]


def test_every_decision_belongs_to_a_stage_or_is_a_helper():
    helpers = {"core.py", "numbers.py", "parabola.py", "traces.py"}
    assert set(meter.STAGES) == set(decisions()) - helpers


def test_a_slip_is_caught_and_a_harmless_change_is_not():
    judge = mutants.Judge([builtin.others(0)[len(builtin.scenes.SCENES)]()], [])
    found = {str(it).partition(": ")[2]: it for it in all_mutants(decisions())}
    slip = judge(found["at_60 - level  ->  at_60 + level"])
    assert (slip.change, slip.caught) == (mutants.Change.RESULT, True)
    harmless = judge(found["value < low  ->  value <= low"])
    assert (harmless.change, harmless.caught) == (mutants.Change.NONE, False)
