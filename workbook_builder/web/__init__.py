"""The teacher's page: a thin face on the packages below it, as the command line is."""
