export const ADMIN_TABLES = '';
