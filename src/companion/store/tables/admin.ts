// The owner's sign-in sessions, and the counts that limit password attempts. These tables are part of the first
// migration, so the SQL must not change.

export const ADMIN_TABLES = `
CREATE TABLE owner_sessions (digest TEXT PRIMARY KEY, expires BIGINT NOT NULL, notice TEXT);

CREATE TABLE sign_in_attempts (browser TEXT PRIMARY KEY, attempts INTEGER NOT NULL, expires BIGINT NOT NULL)
`;
