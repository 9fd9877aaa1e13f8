"""The state folder: what must survive a restart."""
