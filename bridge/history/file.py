"""The history's SQLite file: its tables, its format version, and the ways to open it."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from bridge.core.errors import StartError
from bridge.files import DATABASE_PARTS, rename_database, with_ending

NAME = "history.sqlite"
FORMAT = 2
"""A reader takes what it does not know for damage. So a new quality, kind of event or field needs a new format too."""
APPLICATION = int.from_bytes(b"fbhi")
PAGE = 4096

SAMPLE_COLUMNS = "point INTEGER, sequence INTEGER, time REAL, quality INTEGER, form INTEGER, value"

_FORMAT_1_TABLES = {
    "run": "(alive REAL, hours REAL)",
    "points": "(id INTEGER PRIMARY KEY, name TEXT)",
    "recent": f"({SAMPLE_COLUMNS})",
    "samples": f"(block INTEGER, {SAMPLE_COLUMNS}, PRIMARY KEY (block, point, sequence)) WITHOUT ROWID",
    "blocks": "(id INTEGER PRIMARY KEY, earliest REAL, latest REAL, hours REAL)",
    "tails": "(point INTEGER PRIMARY KEY, sequence INTEGER, quality INTEGER)",
    "events": """(id INTEGER PRIMARY KEY, hours REAL, sequence INTEGER, time REAL, device TEXT, path TEXT, kind TEXT,
        message TEXT, severity INTEGER, active INTEGER, acknowledged INTEGER, quality TEXT, who TEXT, comment TEXT)""",
    "writes": """(id INTEGER PRIMARY KEY, hours REAL, time REAL, who TEXT, via TEXT, device TEXT, path TEXT, old TEXT,
        new TEXT, result TEXT, detail TEXT)""",
    "recalled": "(device TEXT, key TEXT, PRIMARY KEY (device, key)) WITHOUT ROWID",
}
# In order of point, a batch would rewrite a page for every point in it. So a batch is appended to `batches`, which is
# now and then sorted into a block of chunks, again at the end of their tables.
_FORMAT_2_TABLES = {
    "batches": "(id INTEGER PRIMARY KEY, samples INTEGER, data BLOB)",
    "chunks": """(block INTEGER, point_group INTEGER, id INTEGER, earliest REAL, latest REAL, samples INTEGER,
        slots BLOB, PRIMARY KEY (block, point_group, id)) WITHOUT ROWID""",
    "chunk_data": "(id INTEGER PRIMARY KEY, data BLOB)",
    "last_sealed": "(point_group INTEGER PRIMARY KEY ON CONFLICT REPLACE, data BLOB)",
    "last_removed": "(point_group INTEGER PRIMARY KEY ON CONFLICT REPLACE, data BLOB)",
    "meanings": "(id INTEGER PRIMARY KEY, meaning TEXT)",
    # A span that got no sample is replaced by the next, which starts at the same sequence number.
    "spans": """(point INTEGER, first INTEGER, meaning INTEGER, PRIMARY KEY (point, first) ON CONFLICT REPLACE)
        WITHOUT ROWID""",
}
_FORMAT_2_COLUMNS = {
    "writes": ("action TEXT DEFAULT ''", "address TEXT DEFAULT ''"),
    "events": ("snapshot TEXT DEFAULT ''",),
}
_ONLY_IN_FORMAT_1 = ("recent", "samples", "tails")
TABLES = {name: columns for name, columns in _FORMAT_1_TABLES.items() if name not in _ONLY_IN_FORMAT_1}
TABLES |= _FORMAT_2_TABLES
TABLES |= {name: f"{TABLES[name].removesuffix(')')}, {', '.join(more)})" for name, more in _FORMAT_2_COLUMNS.items()}
_TABLES_BY_FORMAT = {1: _FORMAT_1_TABLES, 2: TABLES}
CARRY_OVER_BLOCK = 0
"""The block of samples that outlived their own, because their points had not changed since."""

_CREATE = f"""
    BEGIN IMMEDIATE;
    {"".join(f"CREATE TABLE {name} {columns};" for name, columns in TABLES.items())}
    CREATE INDEX events_by_time ON events (time, sequence);
    CREATE INDEX events_by_device ON events (device, time, sequence);
    CREATE INDEX writes_by_time ON writes (time);
    INSERT INTO run VALUES (0, 0);
    INSERT INTO blocks VALUES ({CARRY_OVER_BLOCK}, -1e300, 1e300, 0);
    PRAGMA application_id = {APPLICATION};
    PRAGMA user_version = {FORMAT};
    COMMIT;
"""
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_TOOBIG)
_CREATING = "-creating"
"""An empty file that lies beside a new history until that has its tables. Without it, an empty history is damaged."""
_LOCK_TIMEOUT_MS = 1000


class DamagedError(Exception):
    """The file does not hold what was written to it."""


# SQLite quotes a garbled schema in its error message, which Python then cannot decode.
_GARBLED = (DamagedError, UnicodeDecodeError)
FAILURES = (*_GARBLED, sqlite3.DatabaseError, OSError)


def is_damage(failure: Exception) -> bool:
    """Whether the failure means that the file is damaged, and not that the disk has failed."""
    return isinstance(failure, _GARBLED) or getattr(failure, "sqlite_errorcode", 0) & 0xFF in _DAMAGE


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Open the file for one consistent read, with or without a running gateway. It changes nothing."""
    with closing(open_for_reading(path)) as db:
        db.execute("BEGIN")
        yield db


def check(path: Path) -> bool:
    """Whether a history is there. Raises a StartError for a newer one, and one of FAILURES for a damaged one."""
    # In this order, a gateway that creates the file meanwhile is not taken for damage.
    has_log = log_size_of(path) > 0
    if not path.exists():
        if has_log:
            raise DamagedError("it was removed, and its log was left")
        return False
    is_new = with_ending(path, _CREATING).exists()
    if not path.stat().st_size:  # SQLite would delete the log of an empty file, even to read it.
        if is_new and not has_log:
            return False
        raise DamagedError("it is empty")
    with path.open("rb") as file:  # Before SQLite has it open, since closing it would drop SQLite's locks.
        header = file.read(100)
    with reading(path) as db:
        (application,), (version,) = (
            db.execute(f"PRAGMA {key}").fetchone() for key in ("application_id", "user_version")
        )
        if version > FORMAT and application in (APPLICATION, 0):
            raise StartError(
                f"{path} has format {version}, from a newer fieldbridge; this one reads up to {FORMAT}. "
                "The file is untouched: upgrade, move it away, or set `history: off`"
            )
        # Beyond these, SQLite takes the file for a read-only one, or for one of a later SQLite.
        if len(header) == 100 and (header[18] > 2 or header[47] > 4):
            raise DamagedError("its header is garbled")
        tables = dict(db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'"))
    if is_new and not tables and not version:
        return False
    if application != APPLICATION or version not in _TABLES_BY_FORMAT:
        raise DamagedError("it is not marked as a fieldbridge history")
    for name, columns in _TABLES_BY_FORMAT[version].items():
        if tables.get(name, "").split() != f"CREATE TABLE {name} {columns}".split():
            raise DamagedError(f"its table {name} is missing or altered")
    return True


def format_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def add_format_2(db: sqlite3.Connection) -> None:
    """Give a file of format 1 the tables, the columns and the mark of format 2, within the caller's transaction."""
    for name, columns in _FORMAT_2_TABLES.items():
        db.execute(f"CREATE TABLE {name} {columns}")
    for name, more in _FORMAT_2_COLUMNS.items():
        for column in more:
            db.execute(f"ALTER TABLE {name} ADD COLUMN {column}")
    db.execute(f"PRAGMA user_version = {FORMAT}")


def is_read_only(path: Path) -> bool:
    """Whether a history is there that cannot be written, for its permissions or for a read-only disk."""
    needed = [path.parent, *(with_ending(path, part) for part in DATABASE_PARTS)]
    return path.exists() and any(each.exists() and not os.access(each, os.W_OK) for each in needed)


def open_for_reading(path: Path) -> sqlite3.Connection:
    # Without a log there is no writer, and a plain reader would make a log and leave it behind.
    db = _connect(path, "mode=ro" if with_ending(path, "-wal").exists() else "mode=ro&immutable=1")
    db.execute("PRAGMA temp_store = MEMORY")
    return db


def open_for_writing(path: Path) -> sqlite3.Connection:
    """Creates the file if there is none. One of format 1 is left so, until it is migrated."""
    exists = check(path)
    if not exists:
        with_ending(path, _CREATING).touch()
    db = _connect(path, "mode=rwc")
    try:
        if not exists:
            db.executescript(f"PRAGMA page_size = {PAGE}; PRAGMA auto_vacuum = INCREMENTAL")
        db.executescript(f"""
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = FULL;
            PRAGMA secure_delete = OFF;
            PRAGMA cell_size_check = ON;
            PRAGMA temp_store = MEMORY;
            {"" if exists else _CREATE}
        """)
        with_ending(path, _CREATING).unlink(missing_ok=True)
    except BaseException:
        db.close()
        raise
    return db


def limit_log(db: sqlite3.Connection, size: int) -> None:
    """Keep the write-ahead log within `size` bytes."""
    db.executescript(f"PRAGMA wal_autocheckpoint = {size // PAGE // 2}; PRAGMA journal_size_limit = {size}")


def empty_log(db: sqlite3.Connection, *, wait: bool) -> bool:
    """Move the log into the file, and cut it to nothing. False if a reader still needs it."""
    db.execute(f"PRAGMA busy_timeout = {_LOCK_TIMEOUT_MS if wait else 0}")
    try:
        busy, _, _ = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    finally:
        db.execute(f"PRAGMA busy_timeout = {_LOCK_TIMEOUT_MS}")
    return not busy


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE")
    with db:
        yield


def set_aside(path: Path) -> Path:
    """Rename a damaged file together with its log, and return the new path."""
    stamp = time.time_ns() // 10**6
    while (aside := with_ending(path, f".damaged-{stamp}")).exists():
        stamp += 1
    rename_database(path, aside)
    return aside


def size_of(path: Path) -> int:
    size = 0
    for part in DATABASE_PARTS:
        with suppress(OSError):
            size += with_ending(path, part).stat().st_size
    return size


def log_size_of(path: Path) -> int:
    try:
        return with_ending(path, "-wal").stat().st_size
    except FileNotFoundError:
        return 0


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?{mode}"
    db = sqlite3.connect(uri, uri=True, timeout=_LOCK_TIMEOUT_MS / 1000, isolation_level=None)
    db.text_factory = lambda text: text.decode(errors="replace")
    return db
