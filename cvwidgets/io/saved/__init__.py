"""The saved format: its schemas, its migrations, and the files."""
