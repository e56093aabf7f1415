import { perApp, perComponent, reference, setting, token } from '../../src/model/index.ts';

export const TOKENS = ['s0', 's1', 's2'].map((id) => token(id));

/** Makes components from generated plans, and records every breach of the wiring's rules as it happens. */
export class Monitor {
  breaches = [];
  /** Instances that were created and have not finished deactivating and unbinding. */
  live = new Set();
  /** Apps that really did throw. */
  guilty = new Set();
  openScopes = 0;

  descriptor(plan, name) {
    return {
      format: 'caravan.component/1',
      name,
      aliases: [],
      delayed: plan.delayed && plan.provides.length > 0,
      provides: plan.provides.map(({ service, ranking }) => ({ token: TOKENS[service], ranking })),
      references: Object.fromEntries(
        plan.needs.map(({ service, colour, ...rest }, index) => [
          `r${index}`,
          reference(TOKENS[service], { ...rest, ...(colour && { target: `(colour=${colour})` }) }),
        ]),
      ),
      config: { colour: setting.choice(['red', 'blue', 'poison'], { default: 'red', description: '' }) },
      create: (context) => this.#instance(plan, context),
    };
  }

  #instance(plan, context) {
    const self = { id: context.id, context, phase: 'binding', held: plan.needs.map(() => []), order: [] };
    this.live.add(self);
    const check = (holds, rule) => holds || this.breaches.push(`${self.id}: ${rule}`);
    const pause = async () => {
      for (let turn = 0; turn < plan.pauses; turn++) await new Promise((done) => setImmediate(done));
    };
    const mandatoryHeld = () =>
      plan.needs.every((need, at) => need.cardinality[0] === '0' || self.held[at].length > 0);
    const finishIfUnbound = () => self.held.flat().length === 0 && this.live.delete(self);
    const failIf = (condition) => {
      if (!condition) return;
      this.guilty.add(context.app.id);
      throw new Error('planned failure');
    };
    context.scope.defer(async () => {
      await pause();
      self.phase = 'stopped';
      self.order = [];
      finishIfUnbound();
    });
    context.onDeactivate(async () => {
      check(mandatoryHeld(), 'lost a mandatory service before it deactivated');
      for (const other of this.live) {
        check(
          !other.held.flat().some(({ provider }) => provider === self),
          `deactivates while ${other.id} holds it`,
        );
      }
      self.phase = 'deactivating';
      await pause();
    });
    if (plan.liveConfig) context.onModified(({ colour }) => failIf(colour === 'poison'));

    return {
      change: async ({ type, reference: name, service }) => {
        const at = Number(name.slice(1));
        const need = plan.needs[at];
        check(service.provider.phase === 'active', `${type} of a service that is ${service.provider.phase}`);
        if (type === 'updated') return void check(self.held[at].includes(service), 'updated but not bound');
        check(self.phase !== 'activating' && self.phase !== 'deactivating', `${type} while ${self.phase}`);
        check(
          need.policy === 'dynamic' || self.phase !== 'active',
          `${type} of a static reference while active`,
        );
        const last = self.order.at(-1) ?? at;
        if (self.phase === 'binding') check(type === 'bind' && at >= last, 'bound out of order');
        if (self.phase === 'stopped') check(type === 'unbind' && at <= last, 'unbound out of order');
        self.order.push(at);
        await pause();
        if (type === 'bind') self.held[at].push(service);
        else
          check(
            self.held[at].splice(self.held[at].indexOf(service) >>> 0, 1).length,
            'unbound but not bound',
          );
        if (self.phase === 'active') check(mandatoryHeld(), 'unbound the old service before binding the new');
        if (self.phase === 'stopped') finishIfUnbound();
      },
      activate: async () => {
        check(self.phase === 'binding', 'an instance was activated twice');
        check(mandatoryHeld(), 'activated without a mandatory service');
        self.phase = 'activating';
        await pause();
        failIf(plan.fails || context.config.colour === 'poison');
        self.phase = 'active';
        return plan.provides.map(({ per }, index) => {
          const make = ({ scope }) => {
            this.openScopes++;
            scope.defer(() => this.openScopes--);
            return { provider: self, index };
          };
          return per === 'all' ? { provider: self, index } : (per === 'app' ? perApp : perComponent)(make);
        });
      },
    };
  }
}
