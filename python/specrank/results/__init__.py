"""Plain functions of a Fit: tables, chances and checks. None sees a ranker."""
