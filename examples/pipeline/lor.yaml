version: 1
relax:
  # The reference is ahead by whatever is in flight.
  - between: [fast, spec]
