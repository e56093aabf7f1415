import './apps.css';
import type { VNode } from 'preact';
import type { ViewProps } from '../index.ts';
import { AppDetail } from './detail.tsx';
import { AppList } from './list.tsx';

export default function Applications({ ctx, sub }: ViewProps): VNode {
  return ctx ? <AppDetail key={ctx} id={ctx} tab={sub} /> : <AppList />;
}
