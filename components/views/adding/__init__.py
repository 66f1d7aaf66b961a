"""The parts of Add counts."""
