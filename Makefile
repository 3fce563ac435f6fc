PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
export CGO_ENABLED := 1

.PHONY: build setup demo test test-go test-python test-race test-slurm bench docs install uninstall dist clean

build: setup
	go build -o bin/qreplay ./cmd/qreplay

# Installs libhdf5, pkg-config and a C compiler where they are missing, and says so first.
setup:
	@scripts/setup.sh build

demo: build
	@mkdir -p demo
	bin/qreplay simulate -o demo/run.h5
	bin/qreplay analyze demo/run.h5 -o demo/out

test: test-go test-python

# The examples in the docs run with the Python that python/tools.sh sets up.
test-go: setup
	PYTHON=$$(python/tools.sh) go test ./...

test-python: build
	python/test.sh

test-race: setup
	PYTHON=$$(python/tools.sh) go test -race -timeout 30m ./...

test-slurm: build
	@scripts/setup.sh slurm
	scripts/test-slurm.sh

bench: build
	bench/run.sh

# Writes docs/commands.md from the help.
docs: setup
	go test ./cmd/qreplay -run TestCommandReference -update-reference

install: build
	scripts/install.sh bin/qreplay "$(DESTDIR)$(PREFIX)"
	@echo "Installed $(PREFIX)/bin/qreplay"

uninstall:
	scripts/install.sh --remove "$(DESTDIR)$(PREFIX)"

dist: setup
	@scripts/setup.sh dist
	scripts/dist.sh

clean:
	rm -rf bin demo dist
