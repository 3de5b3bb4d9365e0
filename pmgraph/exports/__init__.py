"""Answers in the forms that other programs take: tables, files, and other libraries' graphs."""
