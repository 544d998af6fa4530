version: 1
relax:
  # The timers stop sharing load, tick and period.
  - between: [up, down]
