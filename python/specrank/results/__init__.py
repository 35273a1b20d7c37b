"""Plain functions of a Fit: tables, chances, checks and files. None sees a ranker."""
