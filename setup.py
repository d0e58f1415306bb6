"""What pyproject.toml cannot say: the C kernels, and the board's main.py for `ecgcart flash`."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithMain(build_py):
    def run(self):
        super().run()
        if not self.editable_mode:
            copy = Path(self.build_lib, "ecgcart", "mpy", "onboard", "main.py")
            self.copy_file("firmware/main.py", str(copy))


setup(cffi_modules=["csrc/cffi_build.py:builder"], cmdclass={"build_py": BuildWithMain})
