# reliad's configuration, with every setting. Only devices or feeds is required.
# A commented line shows the default, unless its note says "example".
# Check a change with `reliad validate`, and apply it with SIGHUP.

# The routers and switches to poll. Links between them are found through LLDP,
# routing neighbours, radios' tables and the other sources listed under discovery.
devices:
  - address: 192.0.2.1              # host or host:port
    name: core                      # its id; default: its sysName
  - address: 192.0.2.2
    name: hill
    #snmp: {community: other}       # example: overrides snmp, key by key
    #sources: [port, lldp]          # example: replaces discovery.sources for this device
    #distrust: [wlan0]              # example: ports that misreport their state
    #dormant_is_up: false           # true where a working port reads "dormant"

# Documents in which a mesh's routing daemon or map server lists its nodes and links.
#feeds:
  #- url: https://map.example.net/data/meshviewer.json   # example; or file: PATH
    #name: map                      # example; default: the URL's host and path
    #interval: 30s                  # example; default: poll_interval
    #timeout: 30s                   # example; default: the interval, but from 5s to 1m
    #max_age: 15m                   # example: a document with an older timestamp is stale
    #token: change-this             # example; or username and password. tls is as under mqtt
    #kind: radio                    # example: for links whose medium the document does not give

# A site is cut off when it has no path to any of these. Default: those that feeds mark, or else the first device.
gateways: [core]

# Every secret has a _file twin, such as community_file, that names a file to read it from.
snmp:
  version: 2c                       # 1, 2c or 3
  community: public
  #timeout: 2s                      # for one request, its retries included
  #retries: 1
  #user: monitor                    # example: the rest is for version 3
  #auth_protocol: SHA256            # example: MD5, SHA, SHA224, SHA256, SHA384 or SHA512
  #auth_password: change-this       # example
  #priv_protocol: AES               # example: DES, AES, AES192, AES256, AES192C or AES256C
  #priv_password: change-this-too   # example
  #context: vrf-mgmt                # example

# Where alerts and state go. Without this section nothing is published.
mqtt:
  broker: tcp://localhost:1883      # or tls://, ws://, wss://
  #topic_prefix: reliad             # topics are <topic_prefix>/<name>/...
  #client_id: reliad-north          # example; default: <topic_prefix>-<name>
  #username: north                  # example
  #password: change-this            # example
  #home_assistant: false            # true makes sites and links appear there
  #follow: []                       # other daemons to merge with this one: [south, east], or ["*"]
  # With a tls:// or wss:// broker, also:
  # tls:
  #   ca_file: ca.pem               # default: the system's authorities
  #   cert_file: north.pem          # a client certificate,
  #   key_file: north.key           # and its key
  #   server_name: broker.lan       # default: the broker's host

#name: north                        # example: this daemon in topics; default: the host name
#poll_interval: 10s                 # 100ms or more
#state_dir: /var/lib/reliad         # must outlast a reboot
#socket: /run/reliad/reliad.sock
#log_level: info                    # debug, info, warn or error

# Links that no source can see, or that you know more about than the sources do.
#links:
  #- {a: core, a_port: wg0, b: hill, b_port: wg0}   # example
  #- {a: core, a_port: eth2, b: hill, b_port: eth0, kind: radio, mtbf: 60d, mttr: 2h}   # example

# Ducts, masts and the like, which take several links down at once. A link is named
# by its id or as DEVICE:PORT, and a device stands for all its links.
#risks:
  #- {name: bridge, links: ["core:eth1", "core:eth2"], mtbf: 10y, mttr: 2d}   # example
  #- {name: hill-mast, links: [hill], unavailability: 0.03%}   # example

# The sources are port, lldp, cdp, ospf, ospfv3, isis, bgp, bfd, stp, lacp and radio.
#discovery:
  #sources: [port, lldp]            # example: use only these; default: all that a device has
  #interval: 5m                     # how often neighbours are read again
  #forget: 30d                      # a link that is down for this long is dropped
  #networks: [192.0.2.0/24]         # example: poll neighbours too, but only in these ranges
  #include: ["sensor-*"]            # example: count these neighbours as sites
  #ignore: ["core:eth9"]            # example: leave these out

# A port's or a routing protocol's trap makes reliad poll its sender at once. Off by default.
#traps:
  #listen: ":162"                   # example
  #community: alarms                # example: accepted besides each device's own
  #engine_id: "0x8000000005a1b2c3d4" # example: for version 3 informs; by default one is made and kept

# The live map and /metrics, both read-only. Off by default.
#http:
  #listen: 127.0.0.1:8080           # example; ":8080" is every address, and needs a password
  #password: a long phrase          # example; or password_file
  #public_without_password: false   # true shows the network to anyone who can reach the port
  #hosts: [noc.example.net]         # example: names that it answers to without a password

#alerts:
  #risk_high: 0.1%                  # example: alert on a site expected to be cut off for more of the time
  #flap_window: 10m                 # a third failure within this is flapping

#estimates:
  #half_life: 2y                    # evidence of this age counts half
  #router_failures: false           # true lets routers fail too, each as often as it has restarted
  #priors:                          # what a kind of link is expected to do before it has been watched
    #radio: {mtbf: 30d, mttr: 1h}   # example

#store:
  #max_size: 16MB                   # old outage rows are dropped to stay below it
  #max_queued_alerts: 5000          # kept while the broker is away

# Limits for meshes too dense to solve exactly. Beyond them, figures carry an error bound.
#analysis:
  #time_budget: 30s
  #memory_budget: 64MB
