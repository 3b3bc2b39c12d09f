"""Puts a chart on a page."""

import plotly.graph_objects as go
import streamlit as st

_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["resetScale2d", "toImage"]],
}


def show_chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, theme=None, config=_CONFIG)
