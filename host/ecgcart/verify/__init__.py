"""The checks of `ecgcart verify`: backend against backend, fixed against float, and headroom.

The floating-point reference follows the core's decisions branch by branch. It tests the arithmetic,
and cannot catch a wrong rule.
"""
