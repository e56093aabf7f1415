export { Journal } from './journal.ts';
export { journalQuery, journalRange, pageRows } from './paging.ts';
export { keepTrimmed, trimSettings } from './trimming.ts';
