"""Graphs, diagrams and plots, as SVG and PNG."""
