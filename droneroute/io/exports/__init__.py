"""A plan as files: tables, a report, driver sheets, GPX routes and drone missions."""

from droneroute.io.exports.bundle import ExportFile, export_files, write_files, zip_files

__all__ = ["ExportFile", "export_files", "write_files", "zip_files"]
