"""The IMT network of a snapshot: stations, UEs, beams and link budgets."""
