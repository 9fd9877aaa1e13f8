"""The built-in information models, one YAML file each."""
