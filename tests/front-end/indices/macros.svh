`define ROW(a, i, j) a[i][j]
`define AT(a, i) a[i]
`define FIRST rows[0]
`define NARROW signed [1:0]
