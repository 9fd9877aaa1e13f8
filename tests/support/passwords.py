"""Password hashes for the users of a test's site."""

import hashlib


def cheap_hash(password):
    """A hash at the lowest cost that a site file takes."""
    key = hashlib.scrypt(password.encode(), salt=bytes(16), n=2**10, r=1, p=1, dklen=32)
    return f"scrypt:10:1:1:{bytes(16).hex()}:{key.hex()}"
