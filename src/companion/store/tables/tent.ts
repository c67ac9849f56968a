// The delete and profile posts that followers were sent. `deleted_id` is the post that one of the former is about.

export const TENT_TABLES = `
CREATE TABLE tent_notices (id TEXT PRIMARY KEY, deleted_id TEXT, received BIGINT NOT NULL, post TEXT NOT NULL)
`;
