"""PDF, workbook and GIS output. No Streamlit here."""
