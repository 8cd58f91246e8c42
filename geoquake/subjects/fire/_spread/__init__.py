"""Fire that passes from building to building, with a chance and a delay for each step.

A *trial* is one way that a fire could go. `steps` has the rule for one step, `town` gives it its numbers, and `kernels`
follows trials. `trials` chooses where they start, and `arrivals` adds them up to each building's chance of burning by
each hour. `spread` puts those together.
"""
