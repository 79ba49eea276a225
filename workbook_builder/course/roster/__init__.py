"""The class list, from whatever the dean's office or Moodle gave the teacher.

`reading` leads the way. For each table of a file, `prose` takes running text apart into cells, and
`columns` finds what each column holds, by its title (`titles`) and its cells (`looks`). `table`
then goes down the `rows`: `judging` tells the students from the `other_rows`, and `listing` reads
each student. `gathering` makes one class of all the tables.
"""

from .listing import Listed
from .reading import Roster, read_roster

__all__ = ["Listed", "Roster", "read_roster"]
