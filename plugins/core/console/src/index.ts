import { extensions } from './extensions.ts';
import { pages } from './pages.ts';

export default [pages, extensions];
