"""The `queueforms` command: arguments and display only."""
