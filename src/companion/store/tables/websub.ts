// The WebSub hub's feeds (topics) and subscriptions. A subscription's `digest` identifies the content that its
// subscriber already has. These tables are part of the first migration, so the SQL must not change.

export const WEBSUB_TABLES = `
CREATE TABLE websub_topics (url TEXT PRIMARY KEY, digest TEXT NOT NULL, content TEXT NOT NULL);

CREATE TABLE websub_subscriptions (
  id TEXT PRIMARY KEY,
  topic TEXT NOT NULL,
  callback TEXT NOT NULL,
  secret TEXT,
  digest TEXT NOT NULL,
  expires BIGINT NOT NULL
);
CREATE INDEX websub_subscriptions_by_topic ON websub_subscriptions (topic)
`;
