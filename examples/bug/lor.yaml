version: 1
relax:
  # A cut changes how long a run takes, never its verdict: the trace is one of the real design.
  - between: [tx, rx]
