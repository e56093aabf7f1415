import { Moon, Sun } from 'lucide-preact';
import type { VNode } from 'preact';
import { useCell } from '../core/cell.ts';
import { theme, toggleTheme } from '../core/theme.ts';
import { Button } from '../widgets/index.ts';

export function Brand(): VNode {
  return (
    <a class="brand" href="/#">
      <img src="/console/logo.svg" alt="" width={24} height={24} />
      Caravan
    </a>
  );
}

export function ThemeButton(): VNode {
  const dark = useCell(theme) === 'dark';
  return (
    <Button
      kind="quiet"
      icon={dark ? Sun : Moon}
      label={`Use the ${dark ? 'light' : 'dark'} theme`}
      onClick={toggleTheme}
    />
  );
}
