import type { Logger } from '../model/logger.ts';
import type { Consumer, ServiceFactory } from '../model/service.ts';
import type { Activation } from './activation.ts';
import { Lifetime } from './lifetime.ts';
import type { Link } from './links.ts';
import type { Owner } from './owner.ts';

/** Gives the link its service: the provider's one object, or an instance made for this consumer or its app. */
export function obtain(link: Link, activation: Activation): void {
  const { instance, factory, properties } = link.service;
  if (!factory) link.instance = instance;
  else
    link.instance = factory.per === 'app' ? forApp(link, factory) : forComponent(link, factory, activation);
  link.properties = properties;
  link.bound = true;
}

function forComponent(link: Link, factory: ServiceFactory<unknown>, activation: Activation): unknown {
  const { owner, id, log } = link.reference.component;
  // A static link lasts as long as the activation. Sharing its scope unwinds all in one order, newest first.
  const scope = link.reference.dynamic ? new Lifetime(owner, id) : activation.scope;
  if (link.reference.dynamic) link.release = () => scope.unwind();
  return make(link, factory, consumer(owner, id, scope, log));
}

function forApp(link: Link, factory: ServiceFactory<unknown>): unknown {
  const { owner } = link.reference.component;
  link.service.shared ??= new Map();
  const { shared } = link.service;
  let instance = shared.get(owner);
  if (!instance) {
    const { id } = owner.handle;
    const scope = new Lifetime(owner, id);
    link.release = () => scope.unwind();
    const service = make(link, factory, consumer(owner, id, scope, owner.log));
    instance = { service, scope, users: 0 };
    shared.set(owner, instance);
  }
  const held = instance;
  held.users++;
  link.release = async () => {
    if (--held.users > 0) return;
    shared.delete(owner);
    await held.scope.unwind();
  };
  return held.service;
}

function make({ service }: Link, factory: ServiceFactory<unknown>, forWhom: Consumer): unknown {
  return service.component.owner.run(() => factory.create(forWhom));
}

function consumer(owner: Owner, id: string, scope: Lifetime, log: Logger): Consumer {
  return {
    app: owner.handle,
    id,
    scope,
    log,
    run: (callback) => owner.run(callback),
    excuse: (work) => owner.excuse(work),
    fault: (error) => owner.fault(error, id),
  };
}
