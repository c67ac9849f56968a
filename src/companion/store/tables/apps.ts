// The app APIs' tables: registered apps, the access that the owner granted them, their credentials, their queued
// uploads, and which app wrote each post. These are part of the first migration, so the SQL must not change.

export const APPS_TABLES = `
CREATE TABLE apps (id TEXT PRIMARY KEY, protocol TEXT NOT NULL, created BIGINT NOT NULL, content TEXT NOT NULL);

CREATE TABLE grants (
  id TEXT PRIMARY KEY,
  app_id TEXT NOT NULL,
  created BIGINT NOT NULL,
  last_used BIGINT,
  content TEXT NOT NULL
);
CREATE INDEX grants_by_app ON grants (app_id);

CREATE TABLE credentials (
  digest TEXT PRIMARY KEY,
  kind TEXT NOT NULL,
  app_id TEXT NOT NULL,
  grant_id TEXT,
  expires BIGINT,
  details TEXT NOT NULL
);
CREATE INDEX credentials_by_grant ON credentials (grant_id);

CREATE TABLE uploads (id TEXT PRIMARY KEY, app_id TEXT NOT NULL, created BIGINT NOT NULL, content TEXT NOT NULL);

CREATE TABLE app_posts (post_id TEXT PRIMARY KEY, app_id TEXT NOT NULL, upload_id TEXT)
`;
