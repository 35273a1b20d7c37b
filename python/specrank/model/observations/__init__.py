"""What is seen of a contest: who won and by how much, or a finishing order."""
