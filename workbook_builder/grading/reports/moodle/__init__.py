"""Moodle's assignment formats: zips of files for each participant, and the grading worksheet."""

from .exports import Exported, by_upload, export_grades, export_handouts, feedback_zip

__all__ = ["Exported", "by_upload", "export_grades", "export_handouts", "feedback_zip"]
