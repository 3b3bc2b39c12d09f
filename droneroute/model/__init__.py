"""Problem, Plan, energy and the evaluator. Solvers take the rules from here too."""

from droneroute.scenario.rules import Objective, Rules, TaskOrder

__all__ = ["Objective", "Rules", "TaskOrder"]
