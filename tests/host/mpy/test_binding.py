import pytest

from ecgcart.mpy import TargetError
from ecgcart.mpy.binding import Kernel, read_header


def test_prototypes_are_read_past_comments_and_directives():
    header = """
    #define TWICE(x) \\
        twice(x);
    /* float gone(float x); */
    int32_t dot(const int32_t *restrict a,  // not(this);
                uint16_t* b, int32_t n);
    void clear(int32_t *a);
    """
    assert read_header(header) == [
        Kernel("dot", True, ("int32_t", "uint16_t", None)),
        Kernel("clear", False, ("int32_t",)),
    ]


@pytest.mark.parametrize(
    "prototype",
    ["int64_t odd(int32_t n);", "int32_t *odd(int32_t n);", "void odd(int16_t *a);"],
)
def test_a_type_that_cannot_be_bound_is_refused_by_name(prototype):
    with pytest.raises(TargetError, match="kernel odd"):
        read_header(prototype)
