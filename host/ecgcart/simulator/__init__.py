"""A board without hardware: the model of the chip, the targets that run it, and its port."""
