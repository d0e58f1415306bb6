"""The firmware on a simulated board. This package runs on CPython and on MicroPython alike.

It allocates only at construction, so that it can share the firmware's locked heap.
"""
