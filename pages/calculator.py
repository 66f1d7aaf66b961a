import streamlit as st

from components.views import calculator

st.title("What does one count mean for the year?")
calculator.keep_only_inputs_in_address()
calculator.show()
