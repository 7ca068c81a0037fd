# The Home NodeB Gateway. hnbgw.yaml(5) has every key; 'hnbgwctl doctor' checks this file and host.
#
# As it is, the gateway runs on loopback, and this places a call through it:
#   hnbgw-sim run --transport udp --gateway 127.0.1.1 --cell-address 127.0.1.11 \
#       --core-address 127.0.2.2
# For real cells, change the lines that are marked "site".

rnc_id: 23                      # site: to the core, all cells are this one RNC
plmn: "001-01"                  # site: MCC-MNC

# Real cells and cores speak SCTP over IP: raw, or kernel where the sctp module is loaded.
transport: udp                  # site: raw | kernel | af_xdp | dpdk | udp

state_dir: /var/lib/hnbgw

management:
  socket: /run/hnbgw/ctl.sock
  # metrics: "127.0.0.1:9169"   # /metrics and /health, without authentication

log:
  level: info                   # debug | info | warning | error

access:                         # toward the cells, which dial SCTP port 29169
  addresses: [127.0.1.1]        # site
  # interface: eth0             # needed by every back end but software and direct
  admission: any                # provisioned: only the cells of 'hnbgwctl hnb add'

core:
  addresses: [127.0.2.1]        # site
  # interface: eth1
  point_code: "0.23.5"          # site: the gateway's own
  links:                        # M3UA; without routing_context, it registers a routing key
    - name: stp
      addresses: [127.0.2.2]    # site
      port: 2905
  msc:
    - name: msc0
      point_code: "0.23.1"      # site
      # nri: ["0-511"]          # in a pool: the subscribers that it owns
  sgsn:
    - name: sgsn0
      point_code: "0.23.4"      # site

user_plane:
  backend: software             # software | xdp | dpdk | fpga | direct
  # mux_port: 9444              # takes multiplexed uplink speech (TS 25.444)

# iurh: {proxy: true}                 # handover between cells over Iurh
# mobility: {hide_relocation: true}   # handover between cells without the core

# 'hnbgwctl get timers' and 'hnbgwctl get limits' list these with their ranges.
timers:
  # ue_idle: 4h
limits:
  # cells: 39000
