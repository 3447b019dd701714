"""The dashboard's entry point: `streamlit run app.py`."""

from h2ma.dashboard import shell

shell.main()
