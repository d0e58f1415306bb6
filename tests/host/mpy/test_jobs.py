import pytest

from ecgcart import InputError, mpy

ECHO = """
import hostio, micropython

def echo(buffer):
    micropython.heap_lock()
    while size := hostio.readinto(buffer):
        hostio.write(buffer, size)
    micropython.heap_unlock()

echo(bytearray(100))
print("done")
"""


def test_more_than_a_pipe_holds_passes_both_ways_unchanged(target):
    data = bytes(range(256)) * 1000 + b"\r\n\x03"
    assert mpy.run(ECHO, target, data=data) == mpy.Output(data, "done\n")


def test_a_job_answers_before_its_input_ends(target):
    with mpy.start(ECHO, target) as job:
        job.input.write(b"x" * 100)
        job.input.flush()
        assert job.output.read(100) == b"x" * 100
        assert job.wait() == "done\n"


def test_a_failure_carries_its_traceback_though_input_is_left(target):
    with pytest.raises(mpy.TargetError, match=r"(?s)line 2.*ZeroDivisionError"):
        mpy.run("x = 0\n1 // x", target, data=bytes(1 << 20))


def test_a_script_that_hangs_is_stopped(target):
    with pytest.raises(mpy.TargetError, match="did not end"):
        mpy.run("while True: pass", target, timeout_s=0.2)


def test_a_fault_in_the_input_stops_the_script(target):
    def chunks():
        yield b"x"
        raise InputError("unreadable")

    with pytest.raises(InputError, match="unreadable"):
        mpy.run(ECHO, target, data=chunks())


def test_modules_and_packages_are_importable_beside_the_firmware(target, tmp_path):
    (tmp_path / "outer" / "inner").mkdir(parents=True)
    (tmp_path / "outer" / "inner" / "deep.py").write_text("from ecgcore.layout import LANES")
    (tmp_path / "flat.py").write_text("from outer.inner.deep import LANES")
    modules = [tmp_path / "outer", tmp_path / "flat.py"]
    assert mpy.run("import flat; print(flat.LANES)", target, modules=modules).console == "8\n"


@pytest.mark.parametrize(
    ("target_name", "backend", "cause"),
    [("pico", None, "unknown target"), ("micropython", "viper", "has no backend")],
)
def test_what_cannot_run_is_refused(target_name, backend, cause):
    with pytest.raises(InputError, match=cause):
        mpy.run("", target_name, backend)


def test_a_missing_toolchain_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("ECGCART_TOOLCHAIN", str(tmp_path))
    assert "make toolchain" in mpy.missing("cortex-m")
    assert "make toolchain" in mpy.native_missing("armv6m")
    assert "ecgcore/layout.mpy" in mpy.build(tmp_path / "lib", "viper", "armv6m")
