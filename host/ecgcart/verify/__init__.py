"""What `ecgcart verify` runs: backend against backend, fixed against float, and headroom."""
