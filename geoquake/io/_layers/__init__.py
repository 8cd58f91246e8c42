"""Vector layers from any source, with standard columns and usable geometry."""
