"""Volumes on every street: streets > routed flows > sites snapped > a model fitted to them > volumes and miles."""
