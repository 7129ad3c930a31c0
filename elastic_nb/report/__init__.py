"""Reports: a notebook is executed, exported as documents, and put in its folder whole."""

from elastic_nb.report.single import write_analysis, write_report

__all__ = ["write_analysis", "write_report"]
