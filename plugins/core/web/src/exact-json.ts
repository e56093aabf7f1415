const TOKENS = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]|-?\d[\d.eE+-]*/g;

/** Rewrites valid JSON so that `JSON.parse` loses nothing of it: long integers get quotes, repeated keys throw. */
export function withoutLoss(text: string): string {
  const keysOfOpenObjects: Set<string>[] = [];
  return text.replace(TOKENS, (token, string?: string, colon?: string) => {
    if (token === '{') keysOfOpenObjects.push(new Set());
    else if (token === '}') keysOfOpenObjects.pop();
    else if (string && colon) {
      const key: string = JSON.parse(string);
      const keys = keysOfOpenObjects.at(-1);
      if (keys?.has(key)) throw new Error(`one object has the key ${JSON.stringify(key.slice(0, 60))} twice`);
      keys?.add(key);
    }
    return /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  });
}
