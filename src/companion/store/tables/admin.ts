export const ADMIN_TABLES = `
CREATE TABLE owner_sessions (digest TEXT PRIMARY KEY, expires BIGINT NOT NULL, notice TEXT);

CREATE TABLE sign_in_attempts (browser TEXT PRIMARY KEY, attempts INTEGER NOT NULL, expires BIGINT NOT NULL)
`;
