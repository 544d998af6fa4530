analyze -sv queue.sv
elaborate -top queue -parameter WIDTH 16
clock clk
reset !rst_n

assume -name no_push_when_full {full |-> !push}
assume -name no_pop_when_empty {empty |-> !pop}
assert -name one_end {!(full && empty)}
cover -name drains {full ##[1:8] empty}

prove -all
