"""Who flies where: strategies at Central, and the policy, navigator and safety layer on board."""
