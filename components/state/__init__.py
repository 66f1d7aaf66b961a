"""The open project, the saving of changes, and the cache of each stage."""
