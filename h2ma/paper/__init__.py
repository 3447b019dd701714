"""What only this paper needs: its choices, conditions, preset studies, claims and verdicts."""
