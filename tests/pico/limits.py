"""What each build must keep within on the emulated Pico."""

LOAD_PCT = {"uf2": 10, "viper": 20}
FREE_HEAP_BYTES = {"uf2": 100 * 1024, "viper": 25 * 1024}
STACK_BYTES = 7 * 1024  # of 8 KB
TURN_MS = 125  # a quarter of what the ring holds
