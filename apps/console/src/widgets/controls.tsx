import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../core/rest.ts';
import { useIsAdmin } from '../core/session.ts';
import { toast } from './overlays.tsx';

interface ButtonProps {
  kind?: 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
  /** The name for screen readers, where the text is absent or not enough. */
  label?: string;
  small?: boolean;
  /** It changes something, so a read-only user does not get it. */
  admin?: boolean;
  disabled?: boolean;
  /** The button is busy until it ends, and what it throws becomes a toast. */
  onClick(): unknown;
  children?: ComponentChildren;
}

export function Button({
  kind,
  icon: Icon,
  label,
  small,
  admin,
  disabled,
  onClick,
  children,
}: ButtonProps): VNode | null {
  const [busy, setBusy] = useState(false);
  if (!useIsAdmin() && admin) return null;

  async function run(event: Event): Promise<void> {
    event.stopPropagation();
    if (busy) return;
    setBusy(true);
    try {
      await onClick();
    } catch (error) {
      toast(messageOf(error), 'critical');
    } finally {
      setBusy(false);
    }
  }
  const classes = ['button', kind, small && 'small', !children && 'icon-only'].filter(Boolean).join(' ');
  return (
    <button
      type="button"
      class={classes}
      aria-label={label}
      title={label}
      aria-busy={busy}
      disabled={disabled}
      onClick={run}
    >
      {Icon && <Icon />}
      {children}
    </button>
  );
}

interface SelectProps {
  label: string;
  value: string;
  /** Titles by value. */
  options: Readonly<Record<string, string>>;
  disabled?: boolean;
  onChange(value: string): unknown;
}

export function Select({ label, value, options, disabled, onChange }: SelectProps): VNode {
  return (
    <select
      aria-label={label}
      value={value}
      disabled={disabled}
      onChange={(event) => onChange(event.currentTarget.value)}
    >
      {Object.entries(options).map(([each, title]) => (
        <option key={each} value={each}>
          {title}
        </option>
      ))}
    </select>
  );
}

export function SearchBox({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange(value: string): unknown;
}): VNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={(event) => onChange(event.currentTarget.value)}
    />
  );
}
