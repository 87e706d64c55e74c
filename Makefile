LINT_VERSION := 2.15.0
LINT := bin/tools/golangci-lint-$(LINT_VERSION)
NFPM_VERSION := 2.48.0
NFPM := bin/tools/nfpm-$(NFPM_VERSION)

VERSION := $(shell scripts/version)
LDFLAGS := -s -w -X github.com/reliad/reliad/internal/cli.version=$(VERSION)
STATIC := scripts/static

# Each platform, as Go, Debian, OpenWrt and qemu call it. OpenWrt names the CPU:
# make dist PLATFORMS=armv7 openwrt.armv7=arm_cortex-a8_vfpv3
PLATFORMS ?= armv7 arm64 mipsle amd64
go.armv7 := GOOS=linux GOARCH=arm GOARM=7
go.arm64 := GOOS=linux GOARCH=arm64
go.mipsle := GOOS=linux GOARCH=mipsle GOMIPS=softfloat
go.amd64 := GOOS=linux GOARCH=amd64
# The linker would pad the segments for pages of 64 KiB. A 32-bit kernel has pages of 4 KiB.
ldflags.armv7 := -R 4096
debian.armv7 := armhf
debian.arm64 := arm64
debian.mipsle := mipsel
debian.amd64 := amd64
openwrt.armv7 := arm_cortex-a7_neon-vfpv4 arm_cortex-a9_vfpv3-d16 arm_cortex-a15_neon-vfpv4
openwrt.arm64 := aarch64_cortex-a53 aarch64_cortex-a72 aarch64_generic
openwrt.mipsle := mipsel_24kc
openwrt.amd64 := x86_64
qemu.armv7 := qemu-arm-static
qemu.arm64 := qemu-aarch64-static
qemu.mipsle := qemu-mipsel-static

# Narrow a run: make test PACKAGES=./store/..., make bench BENCH=Pairs
PACKAGES ?= ./...
BENCH ?= .

.PHONY: build test test-heavy test-tagged heavy-tools lint record-release bench dist manual tools clean FORCE
.PRECIOUS: bin/%/reliad

# Static, so GOARCH=arm GOARM=7 make build is all that a router needs.
build:
	$(STATIC) go build -ldflags '$(LDFLAGS)' -o bin/reliad ./cmd/reliad

bin/%/reliad: FORCE
	$(if $(go.$*),,$(error There is no platform $*))
	$(go.$*) $(STATIC) go build -ldflags '$(LDFLAGS) $(ldflags.$*)' -o $@ ./cmd/reliad

manual:
	$(STATIC) go run ./packaging/manual bin/share $(VERSION)

dist: $(PLATFORMS:%=bin/%/reliad) manual $(NFPM)
	rm -rf dist
	@$(foreach p,$(PLATFORMS),NFPM=$(NFPM) VERSION=$(VERSION) packaging/pack $p $(debian.$p) $(openwrt.$p) &&) true
	cd dist && shasum=$$(command -v sha256sum || echo shasum -a 256) && $$shasum reliad* >SHA256SUMS

# Under the race detector these do only a part of their random trials, and skip their lengthy tests.
IN_FULL := ./connectivity ./estimator ./internal/forecast ./internal/output/mqtt ./store
# These start no goroutine, so the race detector would only slow them.
SEQUENTIAL := ./internal/alert ./internal/inventory ./internal/monitor
WHOLE = $(filter ./...,$(PACKAGES))
RACED = $(if $(WHOLE),$(filter-out $(shell go list $(SEQUENTIAL)),$(shell go list ./...)),$(PACKAGES))

# The race detector needs a C compiler, which only CI may not go without.
test: lint
	@race=-race; \
	if [ "$$CI" != true ] && [ "$$(go env CGO_ENABLED)" != 1 ]; then \
		race=; echo "No C compiler, or cgo is off: testing without the race detector."; \
	fi; \
	echo go test $$race $(PACKAGES); go test $$race -vet=off -count=1 -timeout 30m $(RACED)
	$(if $(WHOLE),$(STATIC) go test -vet=off -count=1 $(IN_FULL) $(SEQUENTIAL))

# For Linux on amd64, as root. Two at a time, since one job is often only waiting.
test-heavy:
	@$(MAKE) --no-print-directory --jobs=2 --output-sync heavy-tools dist test-armv7 test-arm64 test-mipsle test-tagged

# The tests in files tagged heavy, and no others in their packages. Those against FRR
# mostly wait for its timers, so more of them run at once than there are cores.
TAGGED = $(shell grep -rl --include='*_test.go' '^//go:build heavy' .)
test-tagged: heavy-tools dist
	@TAGS=heavy $(STATIC) go test -vet=off -count=1 -parallel 8 \
		-run '^($(shell sed -n 's/^func \(Test[A-Za-z0-9_]*\).*/\1/p' $(TAGGED) | paste -sd '|'))$$' $(sort $(dir $(TAGGED)))

# The engine and the store on 32 bits, with fused multiply-add, and without floating point.
EMULATED ?= ./connectivity ./store ./store/internal/disk
test-%: heavy-tools bin/%/reliad
	$(if $(qemu.$*),,$(error There is no emulator for $*))
	$(go.$*) $(STATIC) go test -exec $(qemu.$*) -short -vet=off -count=1 $(EMULATED)

lint: tools
	@unformatted=$$("$$(go env GOROOT)/bin/gofmt" -l .) || exit; \
	if [ -n "$$unformatted" ]; then echo "Run gofmt -w on:"; echo "$$unformatted"; exit 1; fi
	TAGS=heavy $(STATIC) go vet $(PACKAGES)
	$(STATIC) $(LINT) run --allow-parallel-runners $(PACKAGES)

# Records what the tests in compat hold later versions to, and then runs them.
record-release: tools
	$(if $(RELEASE),,$(error Name a tag or a commit, as in make record-release RELEASE=v1.2.0))
	git rev-parse --verify '$(RELEASE)^{commit}'
	rm -rf 'compat/testdata/releases/$(RELEASE)'
	go test -count=1 -parallel 8 -timeout 20m ./compat -record '$(RELEASE)'
	go test -count=1 ./compat

# One package at a time, so that benchmarks do not compete for cores.
bench:
	@scripts/install-test-packages bench
	go test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem -timeout 2h $(PACKAGES)

tools: $(LINT)
	@scripts/install-test-packages

heavy-tools:
	@scripts/install-test-packages heavy

# Built apart from go.mod, which lists only what reliad and its tests import.
$(LINT):
	@mkdir -p $(@D)
	@if [ "$$(golangci-lint version --short 2>/dev/null)" = $(LINT_VERSION) ]; then \
		cp "$$(command -v golangci-lint)" $@; \
	else \
		echo "Installing golangci-lint $(LINT_VERSION) into $(@D); the first build takes a few minutes."; \
		GOBIN="$(CURDIR)/$(@D)" $(STATIC) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION) && \
		mv $(@D)/golangci-lint $@; \
	fi

$(NFPM):
	@echo "Installing nfpm $(NFPM_VERSION) into $(@D)."
	@GOBIN="$(CURDIR)/$(@D)" $(STATIC) go install github.com/goreleaser/nfpm/v2/cmd/nfpm@v$(NFPM_VERSION)
	@mv $(@D)/nfpm $@

clean:
	rm -rf bin dist
