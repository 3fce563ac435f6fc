PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
export CGO_ENABLED := 1

.PHONY: build setup demo test test-go test-python test-race test-slurm test-windows test-arm64 test-dist accuracy bench docs install uninstall dist clean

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

# Runs the command's tests under Wine, and compares qreplay.exe with this machine's build.
test-windows: build
	@scripts/setup.sh cmake mingw wine
	scripts/test-windows.sh

# Checks under qemu that the NEON kernels give the same results as this machine's.
test-arm64:
	@scripts/setup.sh qemu
	scripts/test-arm64.sh

# Checks the Linux archives that make dist wrote; the one for arm64 under qemu.
test-dist: build
	@scripts/setup.sh qemu
	scripts/test-dist.sh

# Compares the Bayes filter with the true device on random scenes and mixtures of faults, and checks the intervals
# and warnings of 200 clean runs. The last line of each test gives its figures.
MIXTURES ?= 31
accuracy: setup
	go test ./calibrate -v -timeout 2h -run 'MixturesOfFaults|RandomScenes|IntervalsHold|FewShotsKeep' \
		-mixtures $(MIXTURES) -fault-shots 15000 -scenes 20 -runs 200

# PARTS names some of the parts that bench/run.sh --help lists, to run those alone.
bench: build
	bench/run.sh $(PARTS)

# Writes docs/commands.md from the help.
docs: setup
	go test ./cmd/qreplay -run TestCommandReference -update-reference

install: build
	scripts/install.sh bin/qreplay "$(DESTDIR)$(PREFIX)"
	@echo "Installed $(PREFIX)/bin/qreplay"

uninstall:
	scripts/install.sh --remove "$(DESTDIR)$(PREFIX)"

# TARGETS names some of debian, linux-amd64, linux-arm64 and windows-amd64, to build those alone.
dist: setup
	@scripts/setup.sh dist python cmake mingw arm64
	scripts/dist.sh $(TARGETS)

clean:
	rm -rf bin demo dist
