"""The content of each view, as blocks that both the dashboard and the report show."""
