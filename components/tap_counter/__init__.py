"""The tap counter: a static page in `site`, what the organiser tells it, and the addresses that serve it."""
