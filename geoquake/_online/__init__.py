"""All that touches the network: downloading a place's open data, and a rapid estimate from a bulletin."""
