"""A mirror of the publishers on loopback, and the replies that it serves."""
