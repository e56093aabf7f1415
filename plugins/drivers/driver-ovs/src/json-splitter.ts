/** Cuts a stream of JSON objects into their texts. OVSDB puts nothing between them. */
export class JsonSplitter {
  #pending = '';
  #depth = 0;
  #inString = false;
  #escaped = false;

  push(text: string): string[] {
    const whole: string[] = [];
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const char = text[at];
      if (this.#escaped) this.#escaped = false;
      else if (this.#inString) {
        this.#escaped = char === '\\';
        this.#inString = char !== '"';
      } else if (char === '{') this.#depth++;
      else if (this.#depth === 0) {
        if (char?.trim()) throw new Error('it does not speak JSON-RPC');
      } else if (char === '"') this.#inString = true;
      else if (char === '}' && --this.#depth === 0) {
        whole.push(this.#pending + text.slice(start, at + 1));
        this.#pending = '';
        start = at + 1;
      }
    }
    this.#pending += text.slice(start);
    return whole;
  }
}
