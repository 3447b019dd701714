"""Problems, the evaluation counter and the test problems."""
