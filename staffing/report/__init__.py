"""Results as tables for the terminal, pages, workbooks and CSV files."""
