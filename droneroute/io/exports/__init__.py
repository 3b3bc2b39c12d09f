"""A plan as files: plan.csv and the papers for the crew, singly, zipped or in a folder."""

from droneroute.io.exports.bundle import Paper, papers, write_papers, zip_papers

__all__ = ["Paper", "papers", "write_papers", "zip_papers"]
