"""From a flat word-level module to an and-inverter graph: the semantics live here."""
