"""Getting out along the streets, to a wide street or an evacuation site."""
