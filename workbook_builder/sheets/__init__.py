"""The sheet model in which a task is described once, and what turns it into workbooks.

The names below are the vocabulary of a task module.
docs/contributing/adding-a-task.md shows them at work.
"""

from workbook_builder.pictures.diagrams import Box, Diagram, Parallel, Series
from workbook_builder.pictures.graphs import Edge, Graph, Node
from workbook_builder.pictures.plots import Chart, Curve
from workbook_builder.text.digits import CODE, GENERAL, LARGE, PERCENT, SCIENTIFIC, SMALL

from .blocks import (
    Block,
    Conclusions,
    Equation,
    Essay,
    Figure,
    Heading,
    Premise,
    Remark,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
)
from .quantity import Quantity, answer, check, given, labels, numbering, scratch, working
from .wording import Wording

__all__ = [
    "CODE",
    "GENERAL",
    "LARGE",
    "PERCENT",
    "SCIENTIFIC",
    "SMALL",
    "Block",
    "Box",
    "Chart",
    "Conclusions",
    "Curve",
    "Diagram",
    "Edge",
    "Equation",
    "Essay",
    "Figure",
    "Graph",
    "Heading",
    "Node",
    "Parallel",
    "Premise",
    "Quantity",
    "Remark",
    "Series",
    "Sheet",
    "Statement",
    "Table",
    "Text",
    "Values",
    "Wording",
    "answer",
    "check",
    "given",
    "labels",
    "numbering",
    "scratch",
    "working",
]
