"""What a subject is, and what all subjects share."""
