PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(shell find gramsample -name '*.pyx' -o -name '*.pxd')
# Compiling every module of every dependency is slow, and most are never used. Python compiles those that
# are imported instead, and must be allowed to keep them.
PIP_INSTALL := PIP_COMPILE=0 $(BIN)/python -m pip install --quiet --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench sanitize clean

demo: $(VENV)/.installed
	@echo "Five random JSON texts of 15 tokens each:"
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
	@echo "[1/3] Checking for Python 3.11, its headers and a C compiler"
	@$(PYTHON) check_tools.py
	@echo "[2/3] Making a virtual environment in $(VENV)"
	@$(PYTHON) -m venv --without-pip $(VENV)
	@# The newest pip reads package indexes twice as fast as the one that comes with Python 3.11.
	@$(PYTHON) -m pip --python $(BIN)/python install --quiet --no-compile pip >/dev/null 2>&1 \
		|| $(PYTHON) -m venv $(VENV)
	@echo "[3/3] Installing the dependencies and compiling the kernels; this takes about half a minute, once"
	@$(PIP_INSTALL) --editable .
	@touch $@

# Installing ".[extra]" would compile the kernels again.
$(VENV)/.extra-%: $(VENV)/.installed
	@echo "Installing the packages of the extra '$*'"
	@$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	@$(PIP_INSTALL) --requirement $@.txt
	@mv $@.txt $@
