"""The parts of Streets."""
