"""The parts of Check my count."""
