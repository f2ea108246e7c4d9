# For a self-hosted runner on the machine that the rig is plugged into. Do not run pull requests from forks on it.
name: conformance
on: [push, workflow_dispatch]
concurrency:
  group: modbus-rig # One run on the rig at a time.
  cancel-in-progress: false
jobs:
  conformance:
    runs-on: [self-hosted, modbus-rig]
    permissions: {contents: read, checks: write}
    steps:
      - uses: actions/checkout@v4
      - run: mbconform restore --rig rig.xml --wait 30min # Undoes any changes that a killed job left on the device.
      - run: mbconform run --rig rig.xml --wait 30min --out results
      - if: always()
        uses: mikepenz/action-junit-report@v4
        with: {report_paths: results/junit.xml}
      - if: always()
        uses: actions/upload-artifact@v4
        with: {name: conformance, path: results}
