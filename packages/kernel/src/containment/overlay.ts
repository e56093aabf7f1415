/** The target with some properties replaced. All else, writes included, goes to the real thing. */
export function overlay<T extends object>(target: T, replaced: Readonly<Record<string, unknown>>): T {
  return new Proxy(target, {
    get: (real, key) => (Object.hasOwn(replaced, key) ? replaced[key as string] : Reflect.get(real, key)),
    set: (real, key, value) => Reflect.set(real, key, value),
  });
}
