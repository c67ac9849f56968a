// ActivityPub's tables, from the first migration, so the SQL must not change:
// - activitypub_actors caches remote actors and their keys.
// - activitypub_names maps each handle or URL that the owner wrote to the actor or post that it resolved to.
// - activitypub_bodies holds one copy of each activity that goes to many inboxes.
// - activitypub_told lists the inboxes of mentioned people who were sent a post, and so get its edits and deletion.
// - activitypub_failing records since when deliveries to a follower's inbox have been failing.

export const ACTIVITYPUB_TABLES = `
CREATE TABLE activitypub_actors (id TEXT PRIMARY KEY, content TEXT NOT NULL, fetched BIGINT NOT NULL);
CREATE INDEX activitypub_actors_by_age ON activitypub_actors (fetched);

CREATE TABLE activitypub_names (name TEXT PRIMARY KEY, content TEXT NOT NULL);

CREATE TABLE activitypub_bodies (name TEXT PRIMARY KEY, body TEXT NOT NULL, created BIGINT NOT NULL);

CREATE TABLE activitypub_told (object TEXT NOT NULL, inbox TEXT NOT NULL, PRIMARY KEY (object, inbox));

CREATE TABLE activitypub_failing (inbox TEXT PRIMARY KEY, since BIGINT NOT NULL)
`;
