"""Problem sheets for credit: numbers of their own for each student, and a private key."""
