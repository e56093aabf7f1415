import { X509Certificate } from 'node:crypto';
import {
  CaravanError,
  type Credentials,
  component,
  type Health,
  type Identity,
  IdentityProvider,
  messageOf,
  service,
  setting,
} from '@caravan/sdk';
import { askKeystone, type KeystoneUser } from './keystone-client.ts';
import { DEFAULT_DOMAIN } from './schemas.ts';

const text = (value: string, description: string) =>
  setting.text({ default: value, maxLength: 1024, description });

/** Keystone ignores the case of role names. */
function hasAny({ roles }: KeystoneUser, list: string): boolean {
  const wanted = list.split(',').map((name) => name.trim().toLowerCase());
  return roles.some((role) => wanted.includes(role.toLowerCase()));
}

function checkServer({ url, ca }: { readonly url: string; readonly ca: string }): void {
  if (url && !URL.canParse(url))
    throw new CaravanError('invalid', 'bad-setting', 'url must look like https://keystone.example.com:5000.');
  try {
    if (ca) new X509Certificate(ca);
  } catch {
    throw new CaravanError('invalid', 'bad-setting', 'ca must hold certificates as PEM, or be empty.');
  }
}

export const keystone = component({
  name: 'keystone',
  // After the local users, who then never wait for Keystone and whose passwords it never sees.
  provides: service(IdentityProvider, { ranking: -10 }),
  config: {
    url: setting.text({
      default: '',
      maxLength: 1024,
      pattern: '^(https?://[^\\s@?#]+)?$',
      description: 'The Keystone v3 server, such as https://keystone.example.com:5000; empty for none',
    }),
    ca: setting.text({ default: '', description: "The certificates, as PEM, that vouch for Keystone's own" }),
    project: text('sdn', 'The project on which a user needs a role'),
    'project.domain': text('Default', 'The domain of that project'),
    'user.domain': text('Default', 'The domain of a user whose login names none, or names sdn'),
    'roles.admin': text('admin,sdn-admin', 'The Keystone roles that make an admin, separated by commas'),
    'roles.read-only': text('reader,member,sdn-user', 'The Keystone roles that make a read-only user'),
    timeout: setting.integer({
      default: 3000,
      minimum: 100,
      maximum: 60_000,
      description: 'Milliseconds to wait for Keystone',
    }),
  },
  activate(_needs, { config, log, addHealthCheck }) {
    checkServer(config);
    const { url, ca, project } = config;
    let problem: string | undefined;
    addHealthCheck((): Health => (problem ? { status: 'WARN', reason: problem } : { status: 'OK' }));

    async function ask({ user, password, domain }: Credentials): Promise<KeystoneUser | undefined> {
      const login = {
        user,
        password,
        domain: domain === DEFAULT_DOMAIN ? config['user.domain'] : domain,
        project,
        projectDomain: config['project.domain'],
      };
      try {
        const found = await askKeystone({ url, ca, timeoutMs: config.timeout }, login);
        problem = undefined;
        return found;
      } catch (cause) {
        const found = `Keystone at ${url} failed at the last login: ${messageOf(cause)}`;
        if (found !== problem) log.warn(found);
        problem = found;
        // Anybody can try to log in, so the address and the reason stay out of the reply.
        const message =
          'Keystone cannot be asked, and no local user has that password. Try again, or log in as a local user; the health of caravan.auth says what is wrong.';
        throw new CaravanError('unavailable', 'keystone-unavailable', message, { cause });
      }
    }

    async function verify(credentials: Credentials): Promise<Identity | undefined> {
      const user = url && credentials.password ? await ask(credentials) : undefined;
      if (!user) return undefined;
      const admin = hasAny(user, config['roles.admin']);
      if (!admin && !hasAny(user, config['roles.read-only'])) {
        const message = `${user.name} has no role on the Keystone project ${project} that gives access here. Ask for one of: ${config['roles.read-only']},${config['roles.admin']}.`;
        throw new CaravanError('forbidden', 'no-role', message);
      }
      const { name, domainId, domainName, expires } = user;
      return {
        id: `keystone:${user.id}`,
        name,
        role: admin ? 'admin' : 'read-only',
        domainId,
        domainName,
        expires,
      };
    }
    return { verify };
  },
});
