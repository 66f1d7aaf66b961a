"""Words, colours, numbers and escaping, for pages and reports alike. No Streamlit here."""
