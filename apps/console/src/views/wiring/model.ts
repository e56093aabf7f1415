export interface Reference {
  readonly name: string;
  readonly service: string;
  readonly cardinality: string;
  readonly policy: string;
  readonly version: string;
  readonly target?: string;
  readonly boundTo: readonly string[];
}

export interface Component {
  readonly id: string;
  readonly app: string;
  readonly bundle: string;
  readonly state: string;
  readonly provides: readonly { readonly service: string; readonly available: boolean }[];
  readonly references: readonly Reference[];
}

export interface Box {
  readonly id: string;
  readonly title: string;
  readonly note: string;
  readonly tone: 'good' | 'warning' | 'critical' | 'neutral' | 'info';
  /** The app, and perhaps the component, that it leads to. */
  readonly leadsTo?: readonly [app: string, component?: string];
}

export interface Wire {
  readonly from: string;
  readonly to: string;
  readonly optional: boolean;
  /** `missing` is mandatory, unbound, and offered by nobody. */
  readonly state: 'bound' | 'unbound' | 'missing';
}

export const isOptional = ({ cardinality }: Reference): boolean => cardinality.startsWith('0');
export const localName = ({ id, app }: Component): string =>
  id.startsWith(`${app}.`) ? id.slice(app.length + 1) : id;

export function toneOf({ state }: Component): Box['tone'] {
  return ({ active: 'good', waiting: 'warning', failed: 'critical' } as const)[state] ?? 'neutral';
}

/** A component that waits is bound to nothing, so what it lacks is what nobody offers. */
export function isMissing(reference: Reference, all: readonly Component[]): boolean {
  if (isOptional(reference) || reference.boundTo.length > 0) return false;
  return !all.some(({ provides }) =>
    provides.some(({ service, available }) => available && service === reference.service),
  );
}

/** Those that it is bound to, or else those that declare its service. */
function providersOf({ boundTo, service }: Reference, all: readonly Component[]): Component[] {
  return all.filter(({ id, provides }) =>
    boundTo.length > 0 ? boundTo.includes(id) : provides.some((each) => each.service === service),
  );
}

/** One wire for each pair: mandatory if any is, and then unbound if any mandatory one is. */
function merged(wires: readonly Wire[]): Wire[] {
  const weight = ({ optional, state }: Wire): number =>
    optional ? Number(state === 'bound') : 2 + ['bound', 'unbound', 'missing'].indexOf(state);
  return [
    ...new Map(
      wires.toSorted((a, b) => weight(a) - weight(b)).map((wire) => [`${wire.from} ${wire.to}`, wire]),
    ).values(),
  ];
}

const wireOf = (from: string, to: string, reference: Reference, all: readonly Component[]): Wire => ({
  from,
  to,
  optional: isOptional(reference),
  state: isMissing(reference, all) ? 'missing' : reference.boundTo.length > 0 ? 'bound' : 'unbound',
});

export function appGraph(all: readonly Component[]): { boxes: Box[]; wires: Wire[] } {
  const boxes = [...new Set(all.map(({ app }) => app))].map((app): Box => {
    const own = all.filter((each) => each.app === app);
    const tone =
      (['critical', 'warning'] as const).find((bad) => own.some((each) => toneOf(each) === bad)) ?? 'good';
    const active = own.filter(({ state }) => state === 'active').length;
    return { id: app, title: app, note: `${active}/${own.length}`, tone, leadsTo: [app] };
  });
  const wires = all.flatMap(({ app, references }) =>
    references.flatMap((each) =>
      providersOf(each, all).map((provider) => wireOf(provider.app, app, each, all)),
    ),
  );
  return { boxes, wires: merged(wires.filter(({ from, to }) => from !== to)) };
}

/** Three columns: the services that the `focus` needs, its components, and who uses them. */
export function focusGraph(
  focus: readonly Component[],
  all: readonly Component[],
): { columns: Box[][]; wires: Wire[] } {
  const [needs, users] = [new Map<string, Box>(), new Map<string, Box>()];
  const wires: Wire[] = [];
  for (const component of focus) {
    for (const reference of component.references) {
      const id = `needs ${reference.service}`;
      const providers = providersOf(reference, all);
      const [first] = providers;
      const note = first
        ? providers.length > 1
          ? `${providers.length} providers`
          : first.id
        : 'No provider';
      const tone = first ? toneOf(first) : isOptional(reference) ? 'neutral' : 'critical';
      if (needs.get(id)?.tone !== 'critical')
        needs.set(id, { id, title: reference.service, note, tone, leadsTo: first && [first.app, first.id] });
      wires.push(wireOf(id, component.id, reference, all));
    }
    for (const user of all) {
      if (focus.includes(user)) continue;
      for (const reference of user.references.filter((each) => providersOf(each, all).includes(component))) {
        const single = focus.length === 1;
        const id = `uses ${single ? user.id : user.app}`;
        const services = new Set([...(users.get(id)?.note.split(', ') ?? []), reference.service]);
        const tone = users.get(id)?.tone === 'warning' ? 'warning' : toneOf(user);
        users.set(id, {
          id,
          title: single ? user.id : user.app,
          note: [...services].join(', '),
          tone,
          leadsTo: single ? [user.app, user.id] : [user.app],
        });
        wires.push(wireOf(component.id, id, reference, all));
      }
    }
  }
  const own = focus.map((each): Box => {
    const note = [each.state, ...new Set(each.provides.map(({ service }) => service))].join(' · ');
    return { id: each.id, title: localName(each), note, tone: toneOf(each), leadsTo: [each.app, each.id] };
  });
  return { columns: [[...needs.values()], own, [...users.values()]], wires: merged(wires) };
}
