export interface Place {
  readonly view: string;
  readonly ctx: string;
  readonly sub: string;
}

const encode = (part: string): string =>
  encodeURIComponent(part).replaceAll('%3A', ':').replaceAll('%2F', '/');

function decode(part = ''): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** The hash `#view,ctx,sub`. */
export function href(view: string, ctx = '', sub = ''): string {
  return `#${[view, ctx, sub].map(encode).join(',').replace(/,+$/, '')}`;
}

export function parseHash(hash: string): Place {
  const [view, ctx, sub] = hash.replace(/^#/, '').split(',');
  return { view: decode(view), ctx: decode(ctx), sub: decode(sub) };
}
