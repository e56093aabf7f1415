/** Where a spreadsheet would start a formula: at the start of a cell, also if it splits cells at `;` or tabs. */
const FORMULA_START = /(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g;

export function csvLine(cells: readonly string[]): string {
  return `${cells.map((cell) => `"${cell.replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`).join(',')}\r\n`;
}
