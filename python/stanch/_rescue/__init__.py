"""One shock's bailout: the problem, its options, planners, the exact solver and the plan. It knows no network."""
