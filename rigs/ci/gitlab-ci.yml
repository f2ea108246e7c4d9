# For a shell runner on the machine that the rig is plugged into.
conformance:
  tags: [modbus-rig]
  resource_group: modbus-rig # One job on the rig at a time.
  interruptible: false
  script:
    - mbconform restore --rig rig.xml --wait 30min # Undoes any changes that a killed job left on the device.
    - mbconform run --rig rig.xml --wait 30min --out results
  artifacts:
    when: always
    paths: [results]
    reports:
      junit: results/junit.xml
