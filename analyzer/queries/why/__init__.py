"""The search for a reason why an expression has a target. `reasons.explain` is the way in."""
