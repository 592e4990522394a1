PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
EXTRAS := .venv/.extras
LOCK_HEADER := \# Every package that `make` installs, pinned for all platforms. `make lock` writes this file.

.PHONY: demo bench test test-recovery test-extras test-reference test-packaging test-debian test-s3 test-browser test-containers lint install lock

demo: $(READY)
	rm -rf demo
	mkdir demo
	$(BIN)/phrasemill run examples/travel.zh-en.tsv --pair zh-en -w demo -o demo/phrase-table.gz
	$(BIN)/phrasemill lookup 火车站 -w demo

# make bench CORPUS=tokenized.tsv PAIR=zh-en GOLD=gold.tsv ROUNDS=3 PEERS='folders of their programs'
# With no CORPUS it takes the news of the reference data, or else the example.
PAIR ?= zh-en
ifndef CORPUS
DATA := $(or $(PHRASEMILL_REFERENCE),../shared)/data
CORPUS := $(or $(wildcard $(DATA)/corpora/news.zh-en.tok.tsv),.venv/example.tsv)
GOLD := $(wildcard $(DATA)/gold/news.zh-en.tsv)
endif
bench: $(READY) $(CORPUS)
	$(BIN)/python -m benchmarks.compare $(CORPUS) --pair $(PAIR) $(GOLD:%=--gold %) \
		$(ROUNDS:%=--rounds %) --peers $(PEERS)

.venv/example.tsv: examples/travel.zh-en.tsv $(READY)
	cut -f1 $< | $(BIN)/phrasemill tokenize --language zh --no-escape >$@.zh
	cut -f2 $< | $(BIN)/phrasemill tokenize --language en --no-escape | paste $@.zh - >$@

# More processes than cores, since tests of real processes spend time waiting.
test: $(READY)
	$(BIN)/pytest -q --numprocesses 3 --dist loadfile --no-loadscope-reorder

test-recovery: $(READY)
	$(BIN)/pytest -q --numprocesses 4 -m recovery

# Needs Hugging Face once, for the recommended encoder.
test-extras: $(EXTRAS)
	$(BIN)/pytest -q --numprocesses 2 -m 'extras and not reference'

# Needs the corpora and gold sets: in ../shared, or where PHRASEMILL_REFERENCE says.
test-reference: $(EXTRAS)
	$(BIN)/pytest -q -m reference

# Needs git, a package index, and the newest Python that the README names: on the path or in
# .venv/newest-python/bin.
test-packaging: $(READY)
	$(BIN)/pytest -q -m packaging

# Needs redis-server, openssl and LibreOffice.
test-debian: $(READY)
	$(BIN)/pytest -q -m debian

# Needs SeaweedFS: its program `weed`, on the path or in .venv/seaweedfs/bin.
test-s3: $(READY)
	$(BIN)/pytest -q -m s3

# Needs chromium.
test-browser: $(READY)
	$(BIN)/pytest -q -m browser

# Needs root, a Docker engine, Compose, debootstrap and SeaweedFS. It pulls no image.
test-containers: $(EXTRAS)
	$(BIN)/pytest -q -x -m containers

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

install: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"phrasemill needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# The segmenters, parsers and encoder take 500 MB, so only the tests that need them install them.
$(EXTRAS): $(READY)
	$(BIN)/python -m pip install --quiet --no-build-isolation --constraint requirements.lock \
		--editable '.[ja,th,spacy,udpipe,encoder]'
	touch $@

# Needs uv.
lock:
	uv pip compile pyproject.toml --group dev --universal --python-version 3.11 --quiet \
		--no-annotate --no-header --output-file requirements.lock
	{ echo '$(LOCK_HEADER)'; cat requirements.lock; } > requirements.lock.new
	mv requirements.lock.new requirements.lock
