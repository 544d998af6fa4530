version: 1
auto: true
relax:
  - between: [u, mem]
    relations: &kinds [equal, linear]
  - instance: "u*"
    ports: [port]
    effort: low
    relations: *kinds
  - signals: [a]
    properties: [overflow]
