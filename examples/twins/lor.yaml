version: 1
relax:
  # Each copy gets its own inputs. What makes up for that is: their states are equal.
  - between: [n, k]
