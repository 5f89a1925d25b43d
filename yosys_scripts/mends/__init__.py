"""Edits to the readers' copies, which say the same in words that both readers take rightly.

No edit takes a behaviour away, and none moves a line.
"""
