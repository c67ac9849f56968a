export const WEBMENTION_TABLES = '';
