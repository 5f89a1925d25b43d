"""The search for invariants: lines of work that propose cubes, and one ledger of what became of them."""
