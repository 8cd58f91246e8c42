"""Streets and bridges: blockage, evacuation, field reports and detours."""
