"""`init`, `build` and drafts. They stand above marking, since they mark a teacher's key first."""
