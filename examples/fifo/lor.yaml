version: 1
relax:
  # The scoreboard's counters follow the FIFO's pointers.
  - between: [queue, score]
