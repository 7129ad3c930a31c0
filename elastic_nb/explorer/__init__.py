"""Widgets for finding a design, and for analysing the finished trial."""

from elastic_nb.explorer.analysis import analysis_form
from elastic_nb.explorer.examples import explore_examples
from elastic_nb.explorer.explorer import explore

__all__ = ["analysis_form", "explore", "explore_examples"]
