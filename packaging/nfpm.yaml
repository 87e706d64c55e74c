# No package owns the configuration or the history, so none can replace or remove them.
name: reliad
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: net
maintainer: The reliad project
description: |
  Network reliability monitor
  Polls link state over SNMP, learns how often each link fails, and works out
  how likely each site is to be cut off and which links decide that.

contents:
  - src: bin/${PLATFORM}/reliad
    dst: /usr/bin/reliad
    expand: true
    file_info: {mode: 0755}

  - {packager: deb, src: systemd/reliad.service, dst: /usr/lib/systemd/system/reliad.service}
  - {packager: deb, src: systemd/reliad.sysusers, dst: /usr/lib/sysusers.d/reliad.conf}
  - {packager: deb, src: bin/share/reliad.1.gz, dst: /usr/share/man/man1/reliad.1.gz}
  - {packager: deb, src: bin/share/completion/reliad.bash, dst: /usr/share/bash-completion/completions/reliad}
  - {packager: deb, src: bin/share/completion/reliad.zsh, dst: /usr/share/zsh/vendor-completions/_reliad}
  - {packager: deb, src: bin/share/completion/reliad.fish, dst: /usr/share/fish/vendor_completions.d/reliad.fish}
  - {packager: deb, src: docs/, dst: /usr/share/doc/reliad}
  - {packager: deb, src: configs/, dst: /usr/share/doc/reliad/examples}

  - {packager: ipk, src: packaging/openwrt/reliad.init, dst: /etc/init.d/reliad, file_info: {mode: 0755}}
  - {packager: ipk, src: packaging/openwrt/keep, dst: /lib/upgrade/keep.d/reliad}

overrides:
  deb:
    depends: [systemd | systemd-standalone-sysusers | systemd-sysusers]
    scripts:
      postinstall: packaging/debian/postinst
      preremove: packaging/debian/prerm
      postremove: packaging/debian/postrm
  ipk:
    scripts:
      postinstall: packaging/openwrt/postinst
      preremove: packaging/openwrt/prerm
