autoidx 9
module \step
  wire width 2 input 1 \a
  wire width 2 output 2 \y
  cell $add $1
    parameter \A_SIGNED 0
    parameter \A_WIDTH 2
    parameter \B_SIGNED 0
    parameter \B_WIDTH 1
    parameter \Y_WIDTH 2
    connect \A \a
    connect \B 1'1
    connect \Y \y
  end
end
attribute \top 1
module \top
  wire input 1 \clk
  attribute \init 2'0x
  wire width 2 offset 1 upto \q
  wire width 2 \d
  wire \ok
  cell \step \u
    connect \a \q
    connect \y \d
  end
  attribute \src "a.v:3.1-3.9"
  cell $dff $2
    parameter \WIDTH 2
    parameter \CLK_POLARITY 1'1
    connect \CLK \clk
    connect \D { \d [0] \d [1] }
    connect \Q \q
  end
  cell $assert \low
    connect \A \ok
    connect \EN 1'1
  end
  connect \ok \d [1]
end
