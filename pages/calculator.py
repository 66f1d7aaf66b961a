import streamlit as st

from components.views import calculator

st.title("What does one count mean for the year?")
calculator.show()
