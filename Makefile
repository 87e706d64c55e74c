LINT_VERSION := 2.15.0
LINT := bin/tools/golangci-lint-$(LINT_VERSION)

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null | sed 's/^v//')
LDFLAGS := -s -w -X github.com/reliad/reliad/internal/cli.version=$(VERSION)

# Narrow a run: make test PACKAGES=./store/..., make bench BENCH=Pairs
PACKAGES ?= ./...
BENCH ?= .

.PHONY: build test lint bench tools clean

# Static, so GOARCH=arm GOARM=7 make build is all that a router needs.
build:
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/reliad ./cmd/reliad

# The race detector needs a C compiler, which only CI may not go without.
test: lint
	@race=-race; \
	if [ "$$CI" != true ] && [ "$$(go env CGO_ENABLED)" != 1 ]; then \
		race=; echo "No C compiler, or cgo is off: testing without the race detector."; \
	fi; \
	echo go test $$race $(PACKAGES); go test $$race -count=1 -timeout 30m $(PACKAGES)

lint: tools
	@unformatted=$$("$$(go env GOROOT)/bin/gofmt" -l .) || exit; \
	if [ -n "$$unformatted" ]; then echo "Run gofmt -w on:"; echo "$$unformatted"; exit 1; fi
	go vet $(PACKAGES)
	$(LINT) run --allow-parallel-runners $(PACKAGES)

# One package at a time, so that benchmarks do not compete for cores.
bench:
	@scripts/install-test-packages
	go test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem -timeout 2h $(PACKAGES)

tools: $(LINT)
	@scripts/install-test-packages

# Built apart from go.mod, which lists only what reliad and its tests import.
$(LINT):
	@mkdir -p $(@D)
	@if [ "$$(golangci-lint version --short 2>/dev/null)" = $(LINT_VERSION) ]; then \
		cp "$$(command -v golangci-lint)" $@; \
	else \
		echo "Installing golangci-lint $(LINT_VERSION) into $(@D); the first build takes a few minutes."; \
		GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION) && \
		mv $(@D)/golangci-lint $@; \
	fi

clean:
	rm -rf bin dist
