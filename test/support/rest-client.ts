import { type Reply, Rest } from '../../sdk/src/testing/rest.ts';

export type { Reply };

/** A path is under `/sdn/v2.0` unless it is a whole URL. */
export class RestClient extends Rest {
  protected override urlOf(path: string): string {
    return path.startsWith('https:') ? path : `${this.origin}/sdn/v2.0${path}`;
  }

  // The calls below throw unless they succeed.

  async login(user: string, password: string): Promise<RestClient> {
    const { record } = bodyOf(await this.post('/auth', { login: { user, password } }));
    return new RestClient(this.origin, record.token);
  }

  /** Uploads a zip, then installs or upgrades it. Gives the `app` of the reply. */
  async deploy(zip: Uint8Array): Promise<Reply['body']> {
    const { app } = bodyOf(await this.post('/apps', zip));
    return this.act(app.uid, app.state === 'STAGED' ? 'install' : 'upgrade');
  }

  async act(id: string, action: string): Promise<Reply['body']> {
    return bodyOf(await this.post(`/apps/${id}/action`, action)).app;
  }

  async uninstall(id: string): Promise<void> {
    bodyOf(await this.delete(`/apps/${id}`));
  }
}

function bodyOf({ status, bytes, body }: Reply): Reply['body'] {
  if (status >= 300) throw new Error(`The controller answered ${status}: ${bytes}`);
  return body;
}
