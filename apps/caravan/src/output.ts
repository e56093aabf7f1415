export interface OutputOptions {
  readonly json?: boolean;
}

export const JSON_FLAG = ['--json', 'print JSON for programs'] as const;

/** Prints a command's result: `data` with `--json`, else the lines. */
export function print({ json }: OutputOptions, data: unknown, ...lines: string[]): void {
  process.stdout.write(`${json ? JSON.stringify(data, null, 2) : lines.map(printable).join('\n')}\n`);
}

/** Keeps text from an app or a server from steering the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, ' ');
}

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const all = [header, ...rows];
  const widths = header.map((_, column) => Math.max(...all.map((row) => row[column]?.length ?? 0)));
  return all.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** A path as one word of a command that the user can paste into a shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function examples(...commands: string[]): string {
  return ['\nExamples:', ...commands.map((command) => `  caravan ${command}`)].join('\n');
}
