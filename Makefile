PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(shell find gramsample -name '*.pyx' -o -name '*.pxd')

.PHONY: demo test lint bench sanitize clean

demo: $(VENV)/.installed
	$(BIN)/gramsample sample examples/json.lark --size 15 --samples 5

test: $(VENV)/.extra-test
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: $(VENV)/.extra-lint $(VENV)/.extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.extra-bench $(VENV)/.extra-test
	$(BIN)/python -m benchmarks

# The tests, on a copy whose kernels have bounds checks and AddressSanitizer. Needs GCC.
sanitize:
	rm -rf build/sanitize && mkdir -p build/sanitize
	git ls-files | tar cf - -T - | tar xf - -C build/sanitize
	GRAMSAMPLE_BOUNDS_CHECKS=1 CFLAGS="-fsanitize=address" LDFLAGS="-fsanitize=address" \
		$(MAKE) -C build/sanitize VENV=.venv .venv/.extra-test
	cd build/sanitize && ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so)" .venv/bin/python -m pytest -n auto --dist worksteal

clean:
	rm -rf $(VENV) build dist *.egg-info
	find gramsample -name '*.so' -delete

$(VENV)/.installed: pyproject.toml setup.py $(KERNELS)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# Installing ".[extra]" would compile the kernels again.
$(VENV)/.extra-%: $(VENV)/.installed
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	@mv $@.txt $@
