// lor check -F files.f --reset '!rst_n'
rtl/stream_pkg.sv
rtl/skid.sv
formal/skid_checker.sv
