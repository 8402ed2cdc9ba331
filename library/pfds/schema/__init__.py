"""The documents that users see, the same in JSON and in Python."""
