%YAML 1.1
---
# Shares one adapter with other machines. This configuration has no access control, so use it only on a closed network.
connection: &rfc2217
  accepter: telnet(rfc2217),tcp,3001
  connector: serialdev,/dev/rig-a,19200e81,local
  options:
    chardelay: false
