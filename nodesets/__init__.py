"""NodeSet2 XML, generated from the built-in models."""
