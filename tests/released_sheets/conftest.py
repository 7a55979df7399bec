"""Folders that commit 4fb3dc5 wrote. Never regenerate them: tests/test_sheets_released.py."""

collect_ignore_glob = ["*"]  # the notebooks are data, not tests
