# lor check crossing.sv --config lor.yaml
version: 1
clocks:
  - {name: src_clk, inputs: [send, word]}
  - dst_clk
resets: ['!rst_n']
assume:
  - waits: '@(posedge src_clk) busy |-> !send'
assert:
  - intact: '@(posedge dst_clk) $rose(arrived) && busy && request == answer |-> received == held'
  - steady: '@(posedge src_clk) busy |=> $stable(held)'
known_outputs: true
