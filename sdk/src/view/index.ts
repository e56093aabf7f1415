// The contract between the console and an app's views. This code runs in the browser.
import type { View } from './view.ts';

export type * from './client.ts';
export type * from './view.ts';
export type * from './widgets.ts';

/** Gives a view its type. A view module exports the result as its default. */
export function defineView(view: View): View {
  return view;
}
