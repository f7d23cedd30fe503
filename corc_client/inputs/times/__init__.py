"""Times, dates, windows and durations as people and spreadsheets write them."""
