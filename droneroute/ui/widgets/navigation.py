"""Switches to another page."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def go_to(name: str) -> None:
    """`name` is a script in pages/."""
    # A progress bar's last poll can arrive while the next page is being drawn. Streamlit would
    # answer it as a run of the old page, and the browser would then wipe the new one.
    if context := get_script_run_ctx():
        context.fragment_storage.clear()
    st.switch_page(f"pages/{name}.py")
