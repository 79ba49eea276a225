"""Tables as people keep them, in any kind of file.

`opening` turns a file into pages of cells, and `blocks` finds the tables on a page. What the
columns mean is for the caller, who gives a `Vocabulary` and keeps an `Account` of every row and
column.
"""

from .account import Account
from .blocks import Block, blocks_of
from .choice import Choice
from .opening import read_pages
from .pages import Line, Page, Shown
from .vocabulary import Vocabulary, title_words

__all__ = [
    "Account",
    "Block",
    "Choice",
    "Line",
    "Page",
    "Shown",
    "Vocabulary",
    "blocks_of",
    "read_pages",
    "title_words",
]
