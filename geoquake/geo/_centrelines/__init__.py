"""Street graphs from road surfaces."""
