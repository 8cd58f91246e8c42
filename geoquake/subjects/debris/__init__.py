"""The debris that collapsed and burned buildings leave."""
