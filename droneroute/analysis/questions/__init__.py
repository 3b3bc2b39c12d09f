"""The questions of Sitek et al. (2022) and three more, for every way of working."""

from droneroute.analysis.questions.answering import AskOptions, ask
from droneroute.analysis.questions.pipeline import MappedAnswer, ask_mapped
from droneroute.analysis.questions.query import ProblemAnswer, Query, Question

__all__ = ["AskOptions", "MappedAnswer", "ProblemAnswer", "Query", "Question", "ask", "ask_mapped"]
