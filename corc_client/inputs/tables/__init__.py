"""Stops and fleets from spreadsheets."""
