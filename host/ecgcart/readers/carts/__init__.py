"""The formats of ECG carts. Only waveforms are taken from them, and no patient details."""
