"""The class list, from whatever the dean's office or Moodle gave the teacher."""

from .reading import Roster, read_roster
from .rows import Listed

__all__ = ["Listed", "Roster", "read_roster"]
