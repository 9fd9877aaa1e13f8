"""The site file and the model files: strict YAML, checked and turned into core types."""
