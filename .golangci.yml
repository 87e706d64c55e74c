version: "2"

run:
  timeout: 10m
  build-tags: [heavy, nethttpomithttp2]

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - asasalint
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exptostd
    - fatcontext
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - godot
    - intrange
    - makezero
    - mirror
    - misspell
    - modernize
    - nakedret
    - nilerr
    - nilnesserr
    - nolintlint
    - nosprintfhostport
    - predeclared
    - reassign
    - revive
    - sloglint
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard:
      rules:
        size: # These add to the binary as soon as they are imported.
          files: ["!$test", "!**/testkit/**", "!**/reliad-demo/**", "!**/packaging/**"]
          deny:
            - {pkg: html$, desc: "its table of entities takes 50 kB"}
            - {pkg: html/template, desc: "it keeps the linker from dropping methods, which takes 3 MB"}
            - {pkg: text/template, desc: "it keeps the linker from dropping methods, which takes 3 MB"}
            - {pkg: gonum.org/v1/gonum/stat, desc: "it brings gonum's matrices, which take 60 kB; mathext has the functions"}
            - {pkg: golang.org/x/text, desc: "its tables take 20 to 100 kB each; text and graphfile have the parts that they need"}
    errcheck:
      check-type-assertions: true
    gocognit:
      min-complexity: 30
    govet:
      enable: [nilness, sortslice, unusedwrite]
    misspell:
      ignore-rules: [mosquitto]
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      checks: [all, -QF1008]
    thelper:
      test: {begin: false}
      benchmark: {begin: false}
      tb: {begin: false}
  exclusions:
    # Errors from Close, Flush, Remove and printing may go unchecked.
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/reliad/reliad]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
