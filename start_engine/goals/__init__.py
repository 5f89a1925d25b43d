"""Goals: things that a run is to do at some time from power-up, and the few runs that do them all."""
