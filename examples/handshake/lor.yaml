version: 1
relax:
  # The monitor's open requests are those in the slave's three stages.
  - between: [device, bus]
