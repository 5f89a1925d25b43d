"""What the RTL says in the designer's words: names, values, branches."""
