version: 1
relax:
  # Every watchdog stops seeing the arbiter's grants.
  - module: watchdog
