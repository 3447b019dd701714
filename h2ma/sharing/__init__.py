"""What leaves the dashboard: tables, the report, the bundle and its verification."""
