// `tent_notices` holds the Tent delete and profile posts that were sent to followers. For a delete post, `deleted_id`
// is the id of the deleted post. The table is part of the first migration, so the SQL must not change.

export const TENT_TABLES = `
CREATE TABLE tent_notices (id TEXT PRIMARY KEY, deleted_id TEXT, received BIGINT NOT NULL, post TEXT NOT NULL)
`;
