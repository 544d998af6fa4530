version: 1
relax:
  - between: [up, down]
    relations: [linear]
    effort: high
