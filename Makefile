PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
COMPILED := $(shell find analyzer ir -name '*.pyx' -o -name '*.pxd')
STUBS := $(shell find analyzer ir -name '*.pyi' | sed 's,^analyzer,fsptr,; s,^ir,fsptr/ir,')
# A stub lists only what Python code uses, and mypy reports a use of anything else. No class has two compiled bases.
STUBTEST_FLAGS := --mypy-config-file pyproject.toml --ignore-missing-stub --ignore-disjoint-bases

.PHONY: build demo test sanitize lint typecheck clean

build: $(VENV)/built

$(VENV)/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[all,dev]'
	touch $@ $(VENV)/built

# A fresh install has just compiled everything.
$(VENV)/built: $(VENV)/installed $(COMPILED)
	@test -z "$$(find $(COMPILED) -newer $@)" || $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

demo: build
	$(BIN)/fsptr analyze examples/shapes.c
	$(BIN)/fsptr callgraph examples/shapes.c

test: build
	$(BIN)/python -m pytest -q -n auto

# TESTS goes to pytest, and JOBS is how many modules compile at once.
sanitize: build
	tests/sanitize $(abspath $(BIN))/python -q $(TESTS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(COMPILED)

# mypy cannot follow the mapping from folders to import names, so it reads a copy laid out as it is imported.
typecheck: build
	rm -rf build/typed && mkdir -p build/typed
	cp -R analyzer build/typed/fsptr && cp -R ir stubs build/typed/fsptr/
	MYPYPATH=build/typed $(BIN)/mypy -p fsptr
	MYPYPATH=build/typed $(BIN)/stubtest $(STUBTEST_FLAGS) $(subst /,.,$(STUBS:.pyi=))

clean:
	rm -rf build $(VENV)/installed
	find analyzer ir -name '*.so' -delete
