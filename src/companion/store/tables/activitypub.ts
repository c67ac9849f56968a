export const ACTIVITYPUB_TABLES = `
CREATE TABLE activitypub_actors (id TEXT PRIMARY KEY, content TEXT NOT NULL, fetched BIGINT NOT NULL);
CREATE INDEX activitypub_actors_by_age ON activitypub_actors (fetched);

CREATE TABLE activitypub_names (name TEXT PRIMARY KEY, content TEXT NOT NULL);

CREATE TABLE activitypub_bodies (name TEXT PRIMARY KEY, body TEXT NOT NULL, created BIGINT NOT NULL);

CREATE TABLE activitypub_told (object TEXT NOT NULL, inbox TEXT NOT NULL, PRIMARY KEY (object, inbox));

CREATE TABLE activitypub_failing (inbox TEXT PRIMARY KEY, since BIGINT NOT NULL)
`;
