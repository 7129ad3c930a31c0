"""Altair charts as plain functions of plain data, for the report and the explorer alike."""
