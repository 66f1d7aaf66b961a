"""One short file a page: layout and wording, no arithmetic."""
