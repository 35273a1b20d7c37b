"""Problems, folds, tuning and links, and the Fit that they yield."""
