"""Making the certificate of a hunt's proved findings, and writing it to the output folder."""
