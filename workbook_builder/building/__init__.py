"""`init` and `build`. They stand above marking, since they mark a teacher's own solution first."""
