"""Dates, calendars and seasons."""
