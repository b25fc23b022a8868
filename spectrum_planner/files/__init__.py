"""Readers and writers of scenarios, tables, plans and projects."""
