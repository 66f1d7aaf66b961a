"""Widgets, charts, the map and the cache, shared by the pages."""
