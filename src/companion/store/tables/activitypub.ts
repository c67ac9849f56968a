export const ACTIVITYPUB_TABLES = '';
