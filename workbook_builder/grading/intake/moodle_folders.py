"""The folders of Moodle's zip. Each has the name and number of a participant, or of a group."""

import re

from workbook_builder.course.classroom import Member
from workbook_builder.course.names import agree, agree_across_scripts
from workbook_builder.course.students import has_digit, words_of

MOODLE_FOLDER = re.compile(r"([^/_]*)_(\d+)_assignsubmission_[a-z]+_?")
_HIDDEN = re.compile(r"((Participant|Участник)\s*\d*)?")
_OF_A_GROUP = re.compile(r"(?i)\b((под)?группа|бригада|команда|звено|пара|group|team|pair)\b")


def is_hidden(name: str) -> bool:
    """By blind marking."""
    return bool(_HIDDEN.fullmatch(name.strip()))


def is_personal(name: str) -> bool:
    return len(words_of(name)) > 1 and not has_digit(name) and not _OF_A_GROUP.search(name)


def may_be_own(name: str, member: Member) -> bool:
    """Whether a folder of this name can be the student's, and not another's or a group's."""
    has_their_id = member.id in name.split() and not _OF_A_GROUP.search(name)
    if is_hidden(name) or agree(name, member.name) or has_their_id:
        return True
    return is_personal(name) and (not member.name or agree_across_scripts(name, member.name))
