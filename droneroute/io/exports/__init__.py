"""A plan as files: plan.csv and the papers for the crew, singly, zipped or in a folder."""

from droneroute.io.exports.bundle import ExportFile, export_files, write_files, zip_files

__all__ = ["ExportFile", "export_files", "write_files", "zip_files"]
