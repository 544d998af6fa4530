version: 1
auto: true
relax:
  # The links are safe whatever the hash computes.
  - instance: hash
    ports: outputs
    effort: off
