"""The parts of Count program."""
