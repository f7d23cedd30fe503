"""A workbook that a dispatcher can hand out."""
