"""Projects on disk, files named by path, and the readers of streets, sampling frames and vehicle counts."""
