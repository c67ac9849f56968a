export const WEBSUB_TABLES = '';
