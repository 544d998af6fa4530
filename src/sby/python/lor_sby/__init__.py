"""The `lor` engine of sby: runs `lor check` on the BTOR2 model and reports in sby's terms."""
