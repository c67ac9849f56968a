export const TENT_TABLES = '';
