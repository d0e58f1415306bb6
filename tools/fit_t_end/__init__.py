"""Fits the weights of the network that finds the T wave's end. docs/methods.md describes it."""
