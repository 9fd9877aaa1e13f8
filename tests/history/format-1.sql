-- A history of format 1. Every later version must open it: add a file for a new format, and never edit this one.
PRAGMA page_size = 4096;
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA journal_mode = WAL;
PRAGMA application_id = 1717725289;
PRAGMA user_version = 1;
BEGIN;
CREATE TABLE run (alive REAL, hours REAL);
CREATE TABLE points (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE recent (point INTEGER, sequence INTEGER, time REAL, quality INTEGER, form INTEGER, value);
CREATE TABLE samples (block INTEGER, point INTEGER, sequence INTEGER, time REAL, quality INTEGER, form INTEGER, value,
    PRIMARY KEY (block, point, sequence)) WITHOUT ROWID;
CREATE TABLE blocks (id INTEGER PRIMARY KEY, earliest REAL, latest REAL, hours REAL);
CREATE TABLE tails (point INTEGER PRIMARY KEY, sequence INTEGER, quality INTEGER);
CREATE TABLE events (id INTEGER PRIMARY KEY, hours REAL, sequence INTEGER, time REAL, device TEXT, path TEXT, kind TEXT,
    message TEXT, severity INTEGER, active INTEGER, acknowledged INTEGER, quality TEXT, who TEXT, comment TEXT);
CREATE TABLE writes (id INTEGER PRIMARY KEY, hours REAL, time REAL, who TEXT, via TEXT, device TEXT, path TEXT, old TEXT,
    new TEXT, result TEXT, detail TEXT);
CREATE TABLE recalled (device TEXT, key TEXT, PRIMARY KEY (device, key)) WITHOUT ROWID;
CREATE INDEX events_by_time ON events (time, sequence);
CREATE INDEX events_by_device ON events (device, time, sequence);
CREATE INDEX writes_by_time ON writes (time);

INSERT INTO run VALUES (1780000060.0, 2.5);
INSERT INTO points VALUES (1, 'a.Label'), (2, 'a.Level'), (3, 'a.Count'), (4, 'a.Tripped'), (5, 'earth.Clock'), (6, 'gone.Level');
INSERT INTO blocks VALUES (0, -1e300, 1e300, 0), (7200000, 1780000001.0, 1780000002.0, 2.0);
INSERT INTO samples VALUES
    (0, 1, 1, 1779990000.0, 0, 0, 'Pump 1'),
    (7200000, 2, 4, 1780000001.0, 0, 0, 20.5),
    (7200000, 2, 5, 1780000002.0, 6, 0, 21.0),
    (7200000, 3, 1, 1780000001.0, 0, 3, '18446744073709551615'),
    (7200000, 6, 8, 1780000001.0, 0, 0, -3.5),
    (7200000, 6, 9, 1780000002.0, 8, 0, NULL);
INSERT INTO tails VALUES (1, 1, 0), (2, 5, 6), (3, 1, 0), (6, 9, 8);
INSERT INTO recent VALUES
    (2, 6, 1780000003.0, 2, 0, NULL),
    (4, 1, 1780000004.0, 0, 1, 1),
    (5, 1, 1780000005.0, 0, 2, '2026-05-28T21:26:00+01:00');
INSERT INTO events VALUES
    (1, 2.4, 1780000004000000, 1780000004.0, 'a', 'Tripped', 'raised', 'Tripped on a', 700, 1, 0, 'good', '', ''),
    (2, 2.4, 1780000010000000, 1780000010.0, 'a', 'Tripped', 'acknowledged', 'Tripped on a', 700, 1, 1, 'good', 'ann (OPC UA)', '=1+1'),
    (3, 2.5, 1780000020000000, 1779900000.0, 'earth', 'Inputs.3.State', 'device', 'Warning (device time)', 100, 0, 1, 'good', '', '');
INSERT INTO recalled VALUES ('earth', 'first');
INSERT INTO writes VALUES (1, 2.0, 1780000002.0, '@ann', 'OPC UA', 'a', 'Level', '20.5', '21', 'done', '');
COMMIT;
