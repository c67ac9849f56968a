// The tables that all protocols share. They are part of the first migration, so the SQL must not change. Times are in
// milliseconds, JSON is stored as TEXT, and booleans are 1 or 0.

// - posts is the copy of the site's posts. `object_key` is the id as URLs spell it, `object_url` is the post's JSON
//   file, `announced` says whether followers were sent it, and `generation` grows if it is deleted and published again.
// - jobs is the queue. Jobs of one `lane` share a concurrency limit, those of one `sequence` run in order, and
//   `merge_key` keeps a duplicate of a waiting job from being added.
// - contacts holds followers and followed people, told apart by `role`.
// - blocks holds the blocked domains, handles and URLs.
// - responses holds the replies, likes, reposts, mentions and posts from other servers. `source` is their id there.
// - nonces holds hashes of single-use values, such as signatures, that have been used.
export const CORE_TABLES = `
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);

CREATE TABLE posts (
  id TEXT PRIMARY KEY,
  object_key TEXT NOT NULL,
  object_url TEXT NOT NULL,
  url TEXT NOT NULL,
  digest TEXT NOT NULL,
  state TEXT NOT NULL,
  announced INTEGER NOT NULL,
  generation INTEGER NOT NULL,
  version INTEGER NOT NULL,
  published BIGINT NOT NULL,
  first_seen BIGINT NOT NULL,
  changed BIGINT NOT NULL,
  type TEXT NOT NULL,
  post TEXT
);
CREATE INDEX posts_by_key ON posts (object_key);
CREATE INDEX posts_by_url ON posts (url);
CREATE INDEX posts_by_date ON posts (published);

CREATE TABLE jobs (
  id TEXT PRIMARY KEY,
  kind TEXT NOT NULL,
  payload TEXT NOT NULL,
  label TEXT,
  lane TEXT NOT NULL,
  sequence TEXT,
  merge_key TEXT UNIQUE,
  state TEXT NOT NULL,
  attempts INTEGER NOT NULL,
  created BIGINT NOT NULL,
  due BIGINT NOT NULL,
  last_error TEXT
);
CREATE INDEX jobs_by_due ON jobs (state, due);
CREATE INDEX jobs_by_kind ON jobs (state, kind);
CREATE INDEX jobs_by_sequence ON jobs (sequence, state, id);

CREATE TABLE contacts (
  role TEXT NOT NULL,
  protocol TEXT NOT NULL,
  id TEXT NOT NULL,
  local_id TEXT NOT NULL UNIQUE,
  name TEXT NOT NULL,
  handle TEXT,
  url TEXT NOT NULL,
  state TEXT NOT NULL,
  since BIGINT NOT NULL,
  details TEXT NOT NULL,
  PRIMARY KEY (role, protocol, id)
);

CREATE TABLE blocks (subject TEXT PRIMARY KEY, since BIGINT NOT NULL);

CREATE TABLE responses (
  id TEXT PRIMARY KEY,
  protocol TEXT NOT NULL,
  source TEXT NOT NULL,
  author_id TEXT NOT NULL,
  kind TEXT NOT NULL,
  post_id TEXT,
  parent_id TEXT,
  state TEXT NOT NULL,
  url TEXT NOT NULL,
  published BIGINT NOT NULL,
  received BIGINT NOT NULL,
  content TEXT NOT NULL
);
CREATE INDEX responses_by_post ON responses (post_id, state);
CREATE INDEX responses_by_source ON responses (source);
CREATE INDEX responses_by_author ON responses (author_id);
CREATE INDEX responses_by_url ON responses (url);
CREATE INDEX responses_by_state ON responses (state, received);

CREATE TABLE nonces (value TEXT PRIMARY KEY, expires BIGINT NOT NULL);
CREATE INDEX nonces_by_expiry ON nonces (expires)
`;
