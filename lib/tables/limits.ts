export const MAX_TABLE_BYTES = 2 * 1024 * 1024;
export const MAX_WARNINGS = 100;
/** How many rows that hold something may stand above the header. */
export const MAX_TITLE_ROWS = 100;
export const MAX_COLUMNS = 100;
/** No heading, address, type or number is longer, so longer cells never reach the patterns for them. */
export const MAX_TERM_LENGTH = 80;
