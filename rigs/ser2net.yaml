%YAML 1.1
---
# Offers one adapter to other machines. ser2net has no access control in this form: keep it on a closed network.
connection: &rfc2217
  accepter: telnet(rfc2217),tcp,3001
  connector: serialdev,/dev/rig-a,19200e81,local
  options:
    chardelay: false
