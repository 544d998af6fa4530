version: 1
relations: [linear]
relax:
  # Each counter stays in step with its own monitor. The addresses and the arbiter play no part.
  - between: ["lane[0].counter", "lane[0].mon"]
  - between: ["lane[1].counter", "lane[1].mon"]
  - between: ["lane[2].counter", "lane[2].mon"]
  - between: ["lane[3].counter", "lane[3].mon"]
  - between: ["lane[4].counter", "lane[4].mon"]
  - between: ["lane[5].counter", "lane[5].mon"]
