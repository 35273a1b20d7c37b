"""What is fitted: problems, terms, observations, and the estimates that they yield."""
