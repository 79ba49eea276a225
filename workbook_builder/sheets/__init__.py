"""The sheet model in which a task is described once, and what turns it into workbooks.

The names below are the vocabulary of a task module; docs/adding-a-task.md shows them at work.
"""

from .blocks import (
    Block,
    Chart,
    Conclusions,
    Curve,
    Equation,
    Essay,
    Figure,
    Heading,
    Remark,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
)
from .digits import CODE, GENERAL, LARGE, PERCENT, SCIENTIFIC, SMALL
from .figures import Box, Diagram, Edge, Graph, Node, Parallel, Series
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
