"""One line to the devices: ports, exchanges, read plans and the scheduler."""
