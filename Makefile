DENO_VERSION := 2.9.6
DENO := .tools/deno
SOURCES := firmware bus devices host-tools examples/demo.ts packaging

export DENO_NO_UPDATE_CHECK := 1

.PHONY: setup demo test test-system check bench diagrams

setup: .tools/ready

demo: setup
	@$(DENO) run -A examples/demo.ts

test: setup
	$(DENO) test -A --no-check --parallel --ignore=tests/system tests

test-system: setup
	$(DENO) test -A --no-check tests/system

check: setup
	$(DENO) fmt --check
	$(DENO) lint
	$(DENO) check $(SOURCES)

bench: setup
	@$(DENO) run -A tests/bench/main.ts $(ONLY)

diagrams: setup
	@$(DENO) run -A tests/docs/diagrams.ts

# Links the Deno on the PATH if it is the pinned one, and otherwise takes it from npm.
.tools/deno-$(DENO_VERSION):
	@mkdir -p .tools
	@if deno --version 2>/dev/null | grep -q '^deno $(DENO_VERSION) '; then \
	  ln -sf "$$(deno eval 'console.log(Deno.execPath())')" $(DENO); \
	else \
	  echo "Installing Deno $(DENO_VERSION) into .tools/" && \
	  npm install --prefix .tools --no-save --ignore-scripts --no-audit --no-fund --loglevel=error \
	    deno@$(DENO_VERSION) && \
	  cd .tools && ln -sf "$$(ls node_modules/@deno/*/deno | head -n 1)" deno; \
	fi
	@touch $@

.tools/ready: .tools/deno-$(DENO_VERSION) deno.json deno.lock
	$(DENO) install --quiet --frozen
	@touch $@
