# The firmware's builds and proofs, and the packaging check. docs/design.md describes them.

.PHONY: toolchain firmware uf2 pico-check examples lint-firmware budget lint-c vectors fuzz sanitize wheel-check install-check

toolchain:
	tools/toolchain.sh

firmware: $(READY)
	$(BIN)/python tools/build_firmware.py build/firmware

uf2: $(READY)
	$(BIN)/python tools/build_uf2.py build/ecgcart-pico.uf2

pico-check: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal tests/pico/check_*.py $(ARGS)

examples: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal tests/embed/check_*.py $(ARGS)

# Apart from the environment, where they would hide CPython's own modules from mypy.
build/stubs/ready: tools/stubs/requirements.txt | $(READY)
	rm -rf build/stubs
	$(BIN)/pip install --quiet --target build/stubs --requirement $<
	touch $@

lint-firmware: $(READY) build/stubs/ready
	$(BIN)/python tools/subset.py firmware/ecgcore
	$(BIN)/mypy --config-file tools/mypy-firmware.ini

budget: $(READY)
	$(BIN)/python tools/budget.py $(ARGS)

lint-c:
	mkdir -p build/lint-c
	cd build/lint-c && $(CC) -std=c99 -O2 -Wall -Wextra -Wpedantic -Wshadow -Werror -c $(abspath $(wildcard csrc/*.c))

vectors: $(READY)
	$(BIN)/python tools/vectors.py

fuzz: $(READY)
	PYTHONPATH=tools $(BIN)/python -m fuzz $(ARGS)

sanitize: $(READY)
	$(BIN)/python tools/sanitize.py tests/core --ignore tests/core/test_on_micropython.py

wheel-check: $(READY)
	$(BIN)/python tools/check_install.py wheel

install-check: $(READY)
	$(BIN)/python tools/check_install.py wheel sdist git no-compiler
