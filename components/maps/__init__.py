"""Folium maps and their legends. No Streamlit here."""
