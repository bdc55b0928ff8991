"""The series that are known by sight. Each rule states when it converges.

To add one, put a file here with a function under `@rule`. A file's rules are tried from top to bottom.
"""

TOO_SLOW = "the terms do not fall fast enough"
